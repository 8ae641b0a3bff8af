/**
 * Deno's own type names as descriptors. They take and give what `Deno.dlopen`
 * does before V8 optimises the caller, and go on doing so afterwards.
 *
 * @module
 */

import { Site } from "../../errors/site.ts";
import { Bool } from "../../types/scalars/bool.ts";
import { Float } from "../../types/scalars/float.ts";
import { voidDescriptor } from "../../types/incomplete.ts";
import { isType, type Type } from "../../types/model.ts";
import { DenoBuffer, DenoPointer } from "./address.ts";
import { DenoBigInteger, DenoInteger } from "./integer.ts";
import { DenoStruct } from "./struct.ts";
import { hasKey } from "../../types/keys.ts";

let byName: Map<unknown, Type> | undefined;

function names(): Map<unknown, Type> {
  return byName ??= new Map<unknown, Type>([
    ["void", voidDescriptor],
    ["bool", new Bool("bool", "u8")],
    ...(["i8", "u8", "i16", "u16", "i32", "u32"] as const).map((
      name,
    ): [string, Type] => [name, new DenoInteger(name)]),
    ["i64", new DenoBigInteger("i64", "i64")],
    ["u64", new DenoBigInteger("u64", "u64")],
    ["isize", new DenoBigInteger("isize", "i64")],
    ["usize", new DenoBigInteger("usize", "u64")],
    ["f32", new Float("f32", "binary32")],
    ["f64", new Float("f64", "binary64")],
    ["pointer", new DenoPointer("pointer")],
    ["function", new DenoPointer("function")],
    ["buffer", new DenoBuffer()],
  ]);
}

/** The descriptor of one of Deno's type names; undefined for anything else. */
export function denoNamed(given: unknown): Type | undefined {
  return names().get(given);
}

/** Whether `given` is written as Deno writes types: a name or `{ struct }`. */
export function isDenoType(given: unknown): boolean {
  return typeof given === "string" ||
    (typeof given === "object" && given !== null && !isType(given) &&
      hasKey(given, "struct"));
}

/** The descriptor of a type written as Deno does; anything else is passed through. */
export function fromDenoType(
  given: unknown,
  action: string,
  subject: string,
): unknown {
  if (isType(given)) return given;
  return byName?.get(given) ??
    (isDenoType(given) ? denoType(given, action, subject) : given);
}

function denoType(given: unknown, action: string, subject: string): Type {
  const named = denoNamed(given);
  if (named !== undefined) return named;
  const site = new Site(action, subject);
  if (typeof given === "string") {
    throw site.mismatch(
      given,
      `a descriptor or one of Deno's names (${[...names().keys()].join(", ")})`,
      "C's types are in c, as c.int",
    );
  }
  const { struct } = given as { struct: unknown };
  if (!Array.isArray(struct) || struct.length === 0) {
    throw site.within("struct", "{ struct }")
      .mismatch(struct, "an array of at least one type");
  }
  const fields = Array.from(struct, (field, i) => {
    const inner = `field ${i + 1} of ${subject}`;
    if (isDenoType(field) && field !== "void") {
      return denoType(field, action, inner);
    }
    throw new Site(action, inner).mismatch(
      field,
      "one of Deno's types other than void",
      "descriptors go in c.struct",
    );
  });
  return new DenoStruct(fields);
}
