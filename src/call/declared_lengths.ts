/**
 * The flags `atLeast` and `resultLength`: lengths that a header states or implies,
 * and that the types of the parameters and the result do not hold.
 *
 * @module
 */

import type { Code } from "../codegen/code.ts";
import { Site } from "../errors/site.ts";
import { allocate, copyBytes } from "../memory/allocate.ts";
import type { Pointer } from "../types/api.ts";
import {
  ADDRESS,
  BLOCK,
  isArrayView,
  isPointer,
  type Passable,
  type Type,
} from "../types/model.ts";
import { copyText } from "../types/pointers/literals.ts";
import { foreignPointer, pointerTo } from "../types/pointers/pointer_base.ts";
import { PointerTo } from "../types/pointers/pointer_type.ts";
import { Text } from "../types/pointers/string.ts";
import { tooShort } from "../types/records/array_view.ts";
import { Integer, plainChar } from "../types/scalars/integer.ts";
import type { CheckedParameter } from "./parameter.ts";

/** Refuses an entry of `atLeast` for a parameter that it cannot apply to. */
export function checkAtLeast(
  { type, directed }: CheckedParameter,
  count: number,
  site: Site,
): void {
  if (!(type instanceof PointerTo || type instanceof Text)) {
    throw new TypeError(
      site.message("is listed in atLeast, but is no pointer"),
    );
  }
  if (directed === undefined || directed.type.element || count <= 1) return;
  throw new TypeError(site.message(
    `is an out-parameter, but C uses ${count} elements; give parameters with c.out(c.array(T, ${count}))`,
  ));
}

/**
 * Checks that an argument has the elements that `atLeast` asks for, and gives the
 * identifier of what to pass. `converted` is what `emitLiteral` made of `given`.
 */
export function emitAtLeast(
  code: Code,
  { type, atLeast }: CheckedParameter,
  given: string,
  converted: string,
  site: Site,
): string {
  if (atLeast === undefined) return converted;
  const { target } = type as PointerTo | Text;
  const room = atLeast * (target.size || 1);
  const check = (given: unknown, converted: unknown): unknown => {
    if (typeof given === "string") {
      // A string with a NUL in it is left for the parameter's own rules to judge.
      const copy = type instanceof Text && !given.includes("\0")
        ? copyText(given, target, site)
        : converted;
      return isPointer(copy) ? padded(copy, target, room) : copy;
    }
    if (ArrayBuffer.isView(converted)) throw tooShort(converted, room, site);
    if (isPointer(converted) || isArrayView(converted)) {
      converted[ADDRESS](room, site);
    }
    return converted;
  };
  return code.define(
    "pointer",
    `ArrayBuffer.isView(${converted}) && ${converted}.byteLength >= ${room} ? ${converted} : ${
      code.call(check, given, converted)
    }`,
  );
}

/** The copy of a string, filled up with zeros to `room` bytes as a C initialiser is. */
function padded(text: Passable, unit: Type, room: number): Passable {
  const { view, start, end } = text[BLOCK]();
  if (end - start >= room) return text;
  const block = allocate(room, unit.align || 1);
  copyBytes(block.view, block.start, view, start, end - start);
  return pointerTo(unit, { block, offset: block.start });
}

/** Refuses a `resultLength` unless the result is text and `parameter` can hold its length. */
export function checkResultLength(
  { type }: CheckedParameter,
  result: Type,
  action: string,
): void {
  const isText = result instanceof Text && result.unit === 1;
  if (isText && type instanceof PointerTo && type.target instanceof Integer) {
    return;
  }
  throw new TypeError(new Site(action, "resultLength").message(
    "needs a c.string result, and the index of a pointer to an integer",
  ));
}

/** An expression for the length that C left in an argument; undefined if that is null. */
export function emitLengthIn(argument: string): string {
  return `${argument}?.at(0)`;
}

/** An expression for the `length` bytes of text at `address`, or with no length, `otherwise`. */
export function emitCountedText(
  code: Code,
  address: string,
  length: string,
  otherwise: string,
): string {
  const count = code.define("length", length);
  // Some functions give -1 for text that ends in NUL.
  return `${count} >= 0 ? ${code.call(textAt, address, count)} : ${otherwise}`;
}

function textAt(address: bigint, length: number | bigint): string | null {
  return textOfLength(foreignPointer(plainChar, address), length);
}

/** The first `length` bytes of `text`: a pointer, null, or a string from an inline body. */
export function textOfLength(
  text: unknown,
  length: number | bigint,
): string | null {
  const pointer = typeof text === "string"
    ? copyText(text, plainChar, new Site("read a string", "the result"), true)
    : text;
  return (pointer as Pointer | null)?.string(length, "utf8") ?? null;
}
