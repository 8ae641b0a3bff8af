// packages: libexpat1-dev
// bindgen: expat.h --pkg-config expat
import { deepStrictEqual as eq, match } from "node:assert";
import * as X from "./bindings.ts";

using lib = X.open();
const s = lib.symbols;
using parser = s.XML_ParserCreate(null)!.autoRelease(s.XML_ParserFree);
const outline: string[] = [];
let depth = 0, text = "";
// Expat keeps its handlers, so they are stored callbacks.
using onStart = X.XML_StartElementHandler.callback(
  (_data, name, attributes) => {
    let line = " ".repeat(depth++) + name;
    for (let i = 0; attributes![i]; i += 2) {
      line += ` ${attributes![i]}=${attributes![i + 1]}`;
    }
    outline.push(line);
  },
);
using onEnd = X.XML_EndElementHandler.callback(() => void depth--);
using onText = X.XML_CharacterDataHandler.callback((_data, chars, length) =>
  void (text += chars!.string(length))
);
s.XML_SetElementHandler(parser, onStart, onEnd);
s.XML_SetCharacterDataHandler(parser, onText);
const first = '<menu lang="en"><item id="1">tea</item>';
eq(s.XML_Parse(parser, first, first.length, X.XML_FALSE), X.XML_STATUS_OK);
const rest = Buffer.from("<item>cake</item></menu>");
s.XML_GetBuffer(parser, rest.length)!.bytes(rest.length).set(rest);
eq(s.XML_ParseBuffer(parser, rest.length, X.XML_TRUE), X.XML_STATUS_OK);
eq(outline, ["menu lang=en", " item id=1", " item"]);
eq(text, "teacake");

s.XML_ParserReset(parser, null);
eq(s.XML_Parse(parser, "<a>\n</b>", 8, 1), X.XML_STATUS_ERROR);
eq(s.XML_ErrorString(s.XML_GetErrorCode(parser)), "mismatched tag");
eq(s.XML_GetCurrentLineNumber(parser), 2n);
eq(s.XML_ExpatVersionInfo().major, X.XML_MAJOR_VERSION);
match(s.XML_ExpatVersion()!, /^expat_2/);
