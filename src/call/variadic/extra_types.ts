/**
 * The types that extras are checked and passed as, when the caller names none.
 *
 * @module
 */

import { host } from "../../abi/platform.ts";
import { integerShape } from "../../abi/shape.ts";
import type { Code } from "../../codegen/code.ts";
import type { Site } from "../../errors/site.ts";
import { unpublished } from "../../types/descriptor.ts";
import { declare, type Type } from "../../types/model.ts";
import { Address, type Reference } from "../../types/pointers/address.ts";
import { PointerTo } from "../../types/pointers/pointer_type.ts";
import { Text } from "../../types/pointers/string.ts";
import * as c from "../../types/primitives.ts";
import { type Integer, plainChar } from "../../types/scalars/integer.ts";
import { type Accepted, Scalar } from "../../types/scalars/scalar.ts";
import { promote } from "../decay_and_promotion.ts";

/** The NULL that follows the last extra. JS gives no argument for it. */
class Terminator extends Scalar {
  readonly representation: string = "u64";

  constructor() {
    super(integerShape(8), "u64");
  }

  spell(declarator: string): string {
    return `void *${declarator}`;
  }

  emitAccept(code: Code): Accepted {
    return { raw: code.define("terminator", "0n") };
  }
}

/** An integer extra. It also takes what `convert` turns into an integer. */
class IntegerExtra extends Scalar {
  readonly representation: string;
  readonly #integer: Integer;

  constructor(
    integer: unknown,
    readonly convert: (value: unknown, site: Site) => unknown = fromBoolean,
    readonly name: string = `${integer}`,
  ) {
    const { size, native, representation } = integer as Integer;
    super(integerShape(size), native);
    this.representation = representation;
    this.#integer = integer as Integer;
  }

  spell(declarator: string): string {
    return declare(this.name, declarator);
  }

  emitAccept(code: Code, value: string, site: Site): Accepted {
    const converted = code.define(
      "integer",
      code.call(this.convert, value, code.constant(site, "site")),
    );
    return this.#integer.emitAccept(code, converted, site);
  }
}

function fromBoolean(value: unknown): unknown {
  return typeof value === "boolean" ? +value : value;
}

/** Takes the range of `int64_t` and of `uint64_t`, since C may read either. */
function fromEitherSign(value: unknown, site: Site): unknown {
  if (typeof value !== "bigint") return fromBoolean(value);
  const signed = BigInt.asIntN(64, value);
  if (signed === value || BigInt.asUintN(64, value) === value) return signed;
  throw site.outOfRange(
    value,
    "from -(2 ** 63) to 2 ** 64 - 1",
    "for a wider type, use c.cast(c.int128, value)",
  );
}

/** Takes a string of one character, whose code is at most `last`. */
function fromCharacter(last: number): (value: unknown, site: Site) => unknown {
  return function characterCode(value, site): unknown {
    if (typeof value !== "string") return value;
    const point = value.codePointAt(0) ?? Infinity;
    if (point <= last && value === String.fromCodePoint(point)) return point;
    throw site.mismatch(
      value,
      `an integer, or one character up to U+${last.toString(16).toUpperCase()}`,
      "print other text as a string",
    );
  };
}

/** The text of `%.3s`. It needs no NUL, so C gets a copy that has one. */
class TextWithPrecision extends Text {
  override reference(value: unknown, site: Site): Reference {
    return typeof value === "object"
      ? this.countedReference(value, undefined, true, site)
      : super.reference(value, site);
  }
}

/** A `void *` that also takes a stored callback, or any other C function. */
class AnyAddress extends PointerTo {
  override emitLiteral(code: Code, value: string): string {
    return code.define(
      "pointer",
      `typeof ${value} === "function" ? ${value}.pointer ?? ${value} : ${value}`,
    );
  }
}

/** Where `%n` writes, which cannot be NULL. */
class CountPointer extends PointerTo {
  override emitLiteral(code: Code, value: string, site: Site): string {
    const error = code.call(nowhereToCount, code.constant(site, "site"));
    code.line(`if (${value} === null) throw ${error};`);
    return value;
  }
}

function nowhereToCount(site: Site): TypeError {
  return site.mismatch(null, "a holder for %n to write to");
}

/** The type of the NULL after the last extra. */
export const TERMINATOR: Type = new Terminator();
/** 64 bits, which serve `int`, `long` and `size_t` alike on all our platforms. */
export const WORD: Type = new IntegerExtra(c.int64, fromEitherSign, "64 bits");
/** `int`. */
export const INT: Type = new IntegerExtra(c.int);
/** `double`. */
export const DOUBLE: Type = unpublished(c.double);
/** `const char *`. */
export const STRING: Type = unpublished(c.string);
/** `void *`. */
export const POINTER: Type = new AnyAddress(c.void);

const STRING_WITH_PRECISION = new TextWithPrecision(plainChar);

/** The type for each size and letter, such as `lld`. Made on first use. */
let conversions: Map<string, Type> | undefined;

/** What a conversion that ends in `ending` reads; undefined if it is not standard. */
export function convertedType(
  ending: string,
  hasPrecision: boolean,
): Type | undefined {
  if (ending === "s" && hasPrecision) return STRING_WITH_PRECISION;
  return (conversions ??= listConversions()).get(ending);
}

function listConversions(): Map<string, Type> {
  const types = new Map<string, Type>();
  const add = (size: string, letters: string, type: unknown): void => {
    for (const letter of letters) types.set(size + letter, type as Type);
  };
  const w16 = [c.int16, c.uint16], w32 = [c.int32, c.uint32];
  const w8 = [c.int8, c.uint8], w64 = [c.int64, c.uint64];
  const integers = {
    "": [c.int, c.uint],
    hh: [c.schar, c.uchar],
    h: [c.short, c.ushort],
    l: [c.long, c.ulong],
    ll: [c.longlong, c.ulonglong],
    j: w64,
    z: [c.ssize_t, c.size_t],
    t: [c.ptrdiff_t, c.size_t],
    w8,
    w16,
    w32,
    w64,
    wf8: w8,
    wf16: host.fastIntegersAreWide ? w64 : w16,
    wf32: host.fastIntegersAreWide ? w64 : w32,
    wf64: w64,
  };
  for (const [size, [signed, unsigned]] of Object.entries(integers)) {
    // A narrow integer arrives as an int, and printf itself cuts it down.
    const narrow = signed.size < 4;
    add(size, "di", narrow || size === "" ? INT : new IntegerExtra(signed));
    add(size, "ouxXbB", narrow ? INT : new IntegerExtra(unsigned));
    add(size, "n", new CountPointer(signed));
  }
  add("", "fFeEgGaA", c.double);
  add("l", "fFeEgGaA", c.double);
  add("L", "fFeEgGaA", c.longdouble);
  const lastWide = host.wcharSize === 2 ? 0xffff : 0x10ffff;
  const wideChar = new IntegerExtra(c.uint, fromCharacter(lastWide), "wint_t");
  add("", "c", new IntegerExtra(c.int, fromCharacter(0x7f)));
  add("l", "c", wideChar);
  add("", "C", wideChar);
  add("", "s", c.string);
  add("l", "s", c.wstring);
  add("", "S", c.wstring);
  add("", "p", POINTER);
  return types;
}

/** Whether C can read an extra of one type as the other. The sign does not matter. */
export function passesAlike(a: Type, b: Type): boolean {
  if (a instanceof Address || b instanceof Address) {
    const both = [a.representation, b.representation];
    return a instanceof Address && b instanceof Address &&
      (both[0] === both[1] || both.includes("void*"));
  }
  const [x, y] = [promote(a), promote(b)];
  if (x.shape!.kind !== y.shape!.kind || x.size !== y.size) return false;
  // There is more than one format of 16-byte float.
  return x.size <= 8 || x.representation === y.representation;
}
