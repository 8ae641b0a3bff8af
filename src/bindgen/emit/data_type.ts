/**
 * The type of plain data, for declarations, where TypeScript has no value to infer it from.
 *
 * @module
 */

import { type Code, flat, objectType } from "./printer.ts";
import { member } from "./terms.ts";

/** The type that TypeScript would infer for `literal`, which bindgen has written. */
export function typeOfLiteral(literal: string): Code {
  return typeOf(new Function(`return ${literal};`)());
}

function typeOf(value: unknown): Code {
  if (value === null) return "null";
  if (typeof value !== "object") return typeof value;
  if (!Array.isArray(value)) {
    return objectType(
      Object.entries(value).map(([key, each]) => member(key, typeOf(each))),
    );
  }
  const elements = [...new Set(value.map((each) => flat(typeOf(each))))];
  return elements.length > 1
    ? `(${elements.join(" | ")})[]`
    : `${elements[0] ?? "never"}[]`;
}
