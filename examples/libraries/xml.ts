// Queries a document with libxml2's XPath, and handles its errors.
// packages: libxml2-dev
// bindgen: libxml/parser.h libxml/xpath.h --pkg-config libxml-2.0
import { deepStrictEqual as eq } from "node:assert";
import * as X from "./bindings.ts";

using lib = X.open();
const s = lib.symbols;
const bytes = new TextEncoder().encode(`<r><i id="1">é</i><i id="2">b</i></r>`);
using doc = s.xmlReadMemory(
  bytes,
  bytes.length,
  "a.xml",
  null,
  X.XML_PARSE_NONET,
)!.autoRelease(s.xmlFreeDoc);
using context = s.xmlXPathNewContext(doc)!.autoRelease(s.xmlXPathFreeContext);
using found = s.xmlXPathEvalExpression("//i", context)!.autoRelease(
  s.xmlXPathFreeObject,
);
const { nodeTab, nodeNr } = found.value.nodesetval!.value;
const ids = [...nodeTab!.array(nodeNr)].map((node) => {
  using id = s.xmlGetProp(node, "id")!.autoRelease(s.xmlFree.value!);
  return id.string();
});
eq(ids, ["1", "2"]);

// The default handler is variadic, and so must ours be.
const formats: unknown[] = [];
using onError = X.xmlGenericErrorFunc.callback((_context, format) =>
  void formats.push(format)
);
s.xmlSetGenericErrorFunc(null, onError);
eq([s.xmlReadMemory("<r>", 3, "bad.xml", null, 0), formats.length > 0], [
  null,
  true,
]);
s.xmlSetGenericErrorFunc(null, null);
