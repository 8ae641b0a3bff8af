/**
 * Tells when a parameter is the length of the one before it. `open(path, flags)` has
 * the types of `write(bytes, count)`, so the next integer is not enough to go by.
 *
 * @module
 */

import { Site } from "../errors/site.ts";
import { Integer } from "../types/scalars/integer.ts";
import type { Length } from "../types/scalars/scalar.ts";
import type { CheckedParameter } from "./signature.ts";

const SIZE_TYPES = /^(s?size_t|ptrdiff_t)$/;
const LENGTH_NAMES =
  /[Ll]en|[Ss]ize|[Cc]ount|[Bb]ytes?$|^_*(n|N|num|sz|nb|cb|cch)($|_|[A-Z])/;

/** The length that `parameter` may be, whose JS value is in `value`. */
export function asLength(
  parameter: CheckedParameter | undefined,
  value: string | undefined,
): Length | undefined {
  const { type, name } = parameter ?? {};
  if (!(type instanceof Integer) || type.members || type.size < 2) return;
  const declared = SIZE_TYPES.test(type.traits.name) ||
    LENGTH_NAMES.test(name ?? "") && !/^off/.test(type.traits.name);
  // Without a name, a value that is exactly the length says so.
  return declared || name === undefined
    ? { value: value!, declared }
    : undefined;
}

/** Names the parameters that an entry calls lengths, as a prototype would. */
export function lengthNames(
  { lengths = [], parameters }: Record<string, unknown>,
  action: string,
): string[] {
  const isIndex = (index: unknown): boolean =>
    typeof index === "number" && index in Object(parameters);
  if (!Array.isArray(lengths) || !lengths.every(isIndex)) {
    throw new Site(action, "lengths")
      .mismatch(lengths, "an array of the indexes of parameters");
  }
  const names: string[] = [];
  for (const index of lengths) names[index] = "length";
  return names;
}
