/**
 * Generated moves of raw bytes between places.
 *
 * @module
 */

import { copyBytes, zeroBytes } from "../../memory/allocate.ts";
import { type Code, plus } from "../../codegen/code.ts";
import type { Place } from "../../types/model.ts";
import {
  load,
  type Native,
  store,
  storeWord,
} from "../../types/scalars/scalar.ts";

/** A place whose block is of no interest. */
export type RawPlace = Pick<Place, "view" | "offset">;

/** Larger values are moved by a call rather than inline. */
const INLINE_BYTES = 64;

/** The same bytes, `distance` further on. */
export function shifted(
  { view, offset }: RawPlace,
  distance: number,
): RawPlace {
  return { view, offset: plus(offset, distance) };
}

function* chunks(size: number): Generator<[Native, number]> {
  for (let done = 0, step = 8; done < size; done += step) {
    while (step > size - done) step /= 2;
    yield [`u${step * 8}` as Native, done];
  }
}

/** Copies exactly `size` bytes. */
export function emitCopy(
  code: Code,
  to: RawPlace,
  from: RawPlace,
  size: number,
): void {
  if (size > INLINE_BYTES) {
    const { view, offset } = from;
    code.line(
      `${code.call(copyBytes, to.view, to.offset, view, offset, size)};`,
    );
    return;
  }
  for (const [native, at] of chunks(size)) {
    const value = load(native, from.view, plus(from.offset, at));
    code.line(store(native, to.view, plus(to.offset, at), value));
  }
}

/** Copies to the image of a register, in one store where the thunk has one load. */
export function emitCopyToRegister(
  code: Code,
  to: RawPlace,
  from: RawPlace,
  size: number,
): void {
  if (size !== 1 && size !== 2 && size !== 4) {
    return emitCopy(code, to, from, size);
  }
  const native = `u${size * 8}` as Native;
  const value = load(native, from.view, from.offset);
  code.line(storeWord(native, to.view, to.offset, value));
}

/** Zeroes `size` bytes. */
export function emitZero(code: Code, to: RawPlace, size: number): void {
  if (size > INLINE_BYTES) {
    code.line(`${code.call(zeroBytes, to.view, to.offset, size)};`);
    return;
  }
  for (const [native, at] of chunks(size)) {
    const zero = native === "u64" ? "0n" : "0";
    code.line(store(native, to.view, plus(to.offset, at), zero));
  }
}

/** An expression for the address of a place. */
export function addressOf({ block, offset }: Place): string {
  return `${block}.addressOf(${offset})`;
}
