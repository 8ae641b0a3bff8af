import { arrayShape } from "../../abi/shape.ts";
import { copyBytes, zeroBytes } from "../../memory/allocate.ts";
import { decodeUtf8, decodeWide } from "../../memory/text/decode.ts";
import { allocateText } from "../../memory/text/encode.ts";
import { Site } from "../../errors/site.ts";
import type { Code } from "../../codegen/code.ts";
import { perLength, perType } from "../derived.ts";
import { Descriptor } from "../descriptor.ts";
import { Integer, plainChar } from "../scalars/integer.ts";
import { checkedCount, grouped, type Place, type Type } from "../model.ts";

/** An inline array of code units, such as `char[n]`, that reads as a string. */
export class Chars extends Descriptor {
  readonly representation: string;

  constructor(readonly length: number, readonly element: Type) {
    super(arrayShape(element.shape!, length));
    this.representation = `${element.representation}[${length}]`;
  }

  spell(declarator: string): string {
    return this.element.spell(`${grouped(declarator)}[${this.length}]`);
  }

  emitRead(code: Code, { view, offset }: Place): string {
    const unit = this.element.size;
    return unit === 1
      ? code.call(decodeUtf8, view, offset, this.size)
      : code.call(decodeWide, view, offset, this.size, unit);
  }

  emitWrite(code: Code, place: Place, value: string, site: Site): void {
    const { view, offset } = place, at = code.constant(site, "site");
    const { length, element } = this;
    code.line(
      `${
        code.call(writeChars, view, offset, length, element.size, value, at)
      };`,
    );
  }
}

/** Writes a string, and then zeros, over `room` code units of `unit` bytes each. */
export function writeChars(
  view: DataView,
  offset: number,
  room: number,
  unit: number,
  value: unknown,
  site: Site,
): void {
  if (typeof value !== "string") throw site.mismatch(value, "a string");
  const text = allocateText(value, unit, site);
  // As in a C initialiser, a string that fills the array has no NUL.
  const size = text.end - text.start - unit;
  if (size > room * unit) {
    throw site.outOfRange(
      value,
      `at most ${room} ${unit === 1 ? "bytes" : "code units"} of UTF-${
        unit * 8
      }`,
      `it has ${size / unit}, so shorten it`,
    );
  }
  copyBytes(view, offset, text.view, text.start, size);
  zeroBytes(view, offset + size, room * unit - size);
}

/** Whether C lets a string literal initialise an array of `type`. */
export function isCharacter(type: Type): boolean {
  if (!(type instanceof Integer) || type.members !== undefined) return false;
  return type.size === 1 || /^u(16|32)$/.test(type.representation) ||
    type.traits.name === "wchar_t";
}

const DECLARING = "declare a char array";

const charsOfUnit = perType((unit) => {
  if (!(unit instanceof Integer) || unit.size > 4) {
    throw new Site(DECLARING, "the code unit")
      .mismatch(unit, "an integer type of 1, 2 or 4 bytes, such as c.wchar_t");
  }
  return perLength((length) => new Chars(length as number, unit));
});

/** `unit[length]`, as text. */
export function charsOf(length: unknown, unit: unknown = plainChar): Chars {
  return charsOfUnit(unit)(checkedCount(length, DECLARING, "the length"));
}
