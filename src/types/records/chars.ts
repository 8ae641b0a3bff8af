import { arrayShape } from "../../abi/shape.ts";
import { copyBytes, zeroBytes } from "../../memory/allocate.ts";
import { decodeUtf8 } from "../../memory/text/decode.ts";
import { allocateText } from "../../memory/text/encode.ts";
import type { Site } from "../../errors/site.ts";
import type { Code } from "../../codegen/code.ts";
import { Descriptor } from "../descriptor.ts";
import { plainChar } from "../scalars/integer.ts";
import { grouped, type Place, type Type } from "../model.ts";

/** An inline `char[n]` that reads as a string. */
export class Chars extends Descriptor {
  readonly element: Type = plainChar;
  readonly representation: string;

  constructor(readonly length: number) {
    super(arrayShape(plainChar.shape!, length));
    this.representation = `char[${length}]`;
  }

  spell(declarator: string): string {
    return plainChar.spell(`${grouped(declarator)}[${this.length}]`);
  }

  emitRead(code: Code, { view, offset }: Place): string {
    return code.call(decodeUtf8, view, offset, this.length);
  }

  emitWrite(code: Code, place: Place, value: string, site: Site): void {
    const { view, offset } = place, at = code.constant(site, "site");
    code.line(
      `${code.call(writeChars, view, offset, this.length, value, at)};`,
    );
  }
}

function writeChars(
  view: DataView,
  offset: number,
  room: number,
  value: unknown,
  site: Site,
): void {
  if (typeof value !== "string") throw site.mismatch(value, "a string");
  const text = allocateText(value, 1, site);
  // As in a C initialiser, a string that fills the array has no NUL.
  const length = text.end - text.start - 1;
  if (length > room) {
    throw site.outOfRange(
      value,
      `at most ${room} bytes of UTF-8`,
      `it has ${length}, so shorten it`,
    );
  }
  copyBytes(view, offset, text.view, text.start, length);
  zeroBytes(view, offset + length, room - length);
}
