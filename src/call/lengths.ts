/**
 * Tells when a parameter is the length of the one before it. `open(path, flags)` has
 * the types of `write(bytes, count)`, so the next integer is not enough to go by.
 *
 * @module
 */

import { Integer } from "../types/scalars/integer.ts";
import type { Length } from "../types/scalars/scalar.ts";
import { namesLength, namesOffsetType, namesSizeType } from "./guesses.ts";
import type { CheckedParameter } from "./signature.ts";

/** The length that `parameter` may be, whose JS value is in `value`. */
export function asLength(
  parameter: CheckedParameter | undefined,
  value: string | undefined,
): Length | undefined {
  const { type, name } = parameter ?? {};
  if (!(type instanceof Integer) || type.members || type.size < 2) return;
  const declared = namesSizeType(type.traits.name) ||
    namesLength(name ?? "") && !namesOffsetType(type.traits.name);
  // Without a name, a value that is exactly the length says so.
  return declared || name === undefined
    ? { value: value!, declared }
    : undefined;
}
