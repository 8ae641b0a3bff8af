/**
 * Chooses the C type of an extra, from its value or from the format.
 *
 * @module
 */

import type { Code } from "../../codegen/code.ts";
import { Site } from "../../errors/site.ts";
import { PASSES_AS, recordOf, type Type } from "../../types/model.ts";
import { Address } from "../../types/pointers/address.ts";
import { type Cast, CAST_TO } from "./cast.ts";
import { DOUBLE, passesAlike, POINTER, STRING, WORD } from "./extra_types.ts";
import type { Format, Wanted } from "./format.ts";

/** Values of one kind get the same C type, if they are in the same place. */
export type Kind = "memory" | "null" | "code" | "cast" | "other" | Primitive;
type Primitive = "string" | "number" | "bigint" | "boolean";

/** The kind of any value. */
export function kindOf(value: unknown): Kind {
  if (typeof value === "string") return "string";
  if (typeof value === "number") return "number";
  if (typeof value === "bigint") return "bigint";
  if (typeof value === "boolean") return "boolean";
  if (value === null) return "null";
  if (typeof value === "function") return "pointer" in value ? "code" : "other";
  if (typeof value !== "object") return "other";
  if (PASSES_AS in value || ArrayBuffer.isView(value)) return "memory";
  return CAST_TO in value ? "cast" : "other";
}

/** What two values have in common if {@linkcode emitIsLike} finds them alike. */
export function likenessOf(value: unknown): Kind | Type {
  const kind = kindOf(value);
  return kind === "cast" ? (value as Cast)[CAST_TO] : kind;
}

/** An expression for whether `value` would get the same type as `sample`. */
export function emitIsLike(code: Code, value: string, sample: unknown): string {
  const kind = kindOf(sample);
  switch (kind) {
    case "null":
      return `${value} === null`;
    case "memory": {
      const key = code.constant(PASSES_AS, "PASSES_AS");
      return `(${value}?.[${key}] !== undefined || ArrayBuffer.isView(${value}))`;
    }
    case "cast": {
      const type = code.constant((sample as Cast)[CAST_TO], "type");
      return `${value}?.[${code.constant(CAST_TO, "CAST_TO")}] === ${type}`;
    }
    case "code":
    case "other":
      return `${code.call(kindOf, value)} === "${kind}"`;
    default:
      return `typeof ${value} === "${kind}"`;
  }
}

/** The types of the extras, which are the `args` from `start` on. */
export function inferTypes(
  args: readonly unknown[],
  start: number,
  format: Format | undefined,
  action: string,
): Type[] {
  const types: Type[] = [];
  const end = Math.max(args.length, start + (format?.wanted.length ?? 0));
  for (let i = start; i < end; i++) {
    const value = args[i], wanted = format?.wanted[i - start];
    const type = wanted === undefined
      ? typeOfValue(value, format?.complete === true)
      : typeForConversion(value, wanted.type);
    if (type === undefined) {
      throw refusal(value, wanted, new Site(action, `argument ${i + 1}`));
    }
    types.push(type);
  }
  return types;
}

/** `unread` is set for an extra that the format leaves over, which C ignores. */
function typeOfValue(value: unknown, unread: boolean): Type | undefined {
  switch (kindOf(value)) {
    case "string":
      return STRING;
    case "bigint":
    case "boolean":
      return WORD;
    case "null":
    case "memory":
    case "code":
      return POINTER;
    case "cast":
      return (value as Cast)[CAST_TO];
    case "number":
      return unread ? DOUBLE : undefined;
    case "other":
      return undefined;
  }
}

function typeForConversion(value: unknown, wanted: Type): Type | undefined {
  if (value === undefined) return undefined;
  if (kindOf(value) !== "cast") return wanted;
  const type = (value as Cast)[CAST_TO];
  if (!passesAlike(type, wanted)) return undefined;
  // A cast must not get round the checks of what `%s` reads and `%n` writes.
  return wanted instanceof Address && wanted !== POINTER ? wanted : type;
}

function refusal(
  value: unknown,
  wanted: Wanted | undefined,
  site: Site,
): TypeError {
  if (wanted !== undefined) {
    return site.mismatch(
      value,
      `the ${wanted.type} that ${wanted.conversion} in the format reads`,
    );
  }
  if (typeof value === "number") {
    const integer = Number.isSafeInteger(value)
      ? `${value}n for an integer, or `
      : "";
    return new TypeError(site.message(
      `is the number ${value}, and JS cannot tell an int from a double; write ${integer}c.cast(c.double, ${value}), or name the types as in .with(c.int)(...)`,
    ));
  }
  return site.mismatch(
    value,
    "a string, bigint, boolean, pointer, holder, array view, typed array, stored callback or null",
    recordOf(value) !== undefined
      ? "use ref(view) to pass its address, or c.cast(type, view) to pass it by value"
      : typeof value === "function"
      ? "store it with c.fn(signature).callback(fn), or for this call alone write c.cast(c.fn(signature), fn)"
      : "give it a C type with c.cast(type, value)",
  );
}
