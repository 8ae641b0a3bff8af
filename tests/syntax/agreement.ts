// Writes programs that compile only if the two parsers agree.
import { FunctionPointer } from "../../src/callback/function_pointer.ts";
import { parsePrototype } from "../../src/syntax/prototype.ts";
import { PLATFORM_TYPEDEFS } from "../../src/syntax/vocabulary.ts";
import {
  ConstPointer,
  PointerTo,
} from "../../src/types/pointers/pointer_type.ts";
import { charPointer, string32 } from "../../src/types/pointers/string.ts";
import { Complex } from "../../src/types/complex.ts";
import * as primitives from "../../src/types/primitives.ts";
import { ArrayOf } from "../../src/types/records/array.ts";
import { Integer } from "../../src/types/scalars/integer.ts";
import { types } from "./cases.ts";
import { RecordOf } from "../../src/types/records/record.ts";

const NAMED = new Map<unknown, string>([
  ...Object.entries(types).map(([name, type]) =>
    [type, `typeof types[${JSON.stringify(name)}]`] as const
  ),
  ...Object.entries(primitives).map(([name, type]) =>
    [type, `typeof c.${name}`] as const
  ),
  [string32, 'h.StringType<"u32">'],
  [charPointer, "h.CharPointerType"],
]);

/** The static type that a descriptor from the run-time parser should have. */
function staticType(type: unknown): string {
  if (NAMED.has(type)) return NAMED.get(type)!;
  if (type instanceof PointerTo) {
    const name = type instanceof ConstPointer ? "In" : "PointerType";
    return `h.${name}<${staticType(type.target)}>`;
  }
  if (type instanceof Complex) {
    return `h.ComplexType<${
      staticType(type.part)
    } extends h.FloatType<infer Part> ? Part : never>`;
  }
  if (type instanceof ArrayOf) {
    return `h.ArrayType<${staticType(type.element)}>`;
  }
  if (type instanceof FunctionPointer) {
    const { parameters, result, fixedCount } = type.signature;
    const declared = parameters.map(({ type }) =>
      "array" in type
        ? type.array
        : `${type}` === "va_list"
        ? primitives.vaList
        : type
    );
    return `h.FunctionType<${
      signatureType(declared, result, fixedCount !== undefined)
    }>`;
  }
  if (type instanceof RecordOf) {
    const fields = [...type.fields].map(([name, { access }]) =>
      `${name}: ${staticType(access)}`
    );
    return `h.StructType<"${`${type}`.replace(/.* /, "")}", { ${fields} }>`;
  }
  if (!(type instanceof Integer)) return `h.OpaqueType<"${type}">`;
  // Taking an array of flags changes nothing in the static type of `DWORD`.
  if (type.traits.flags) return "typeof c.uint32";
  const row = PLATFORM_TYPEDEFS[`${type}` as "pid_t"].map((name) =>
    `"${name}"`
  );
  return `h.${type.traits.reads === "bigint" ? "Big" : ""}IntegerType<${
    row.join(" | ")
  }>`;
}

function signatureType(
  parameters: unknown[],
  result: unknown,
  variadic: boolean | "printf",
) {
  return `{ parameters: [${parameters.map(staticType).join(", ")}]; result: ${
    staticType(result)
  }; variadic: ${JSON.stringify(variadic)} }`;
}

/** A program that compiles if `verdict` holds between both readings of each text. */
export function agreement(verdict: "Same" | "SameOrUnknown", texts: string[]) {
  const lines = texts.map((text) => {
    const { parameters, result, variadic } = parsePrototype(text, types);
    return `expectType<${verdict}<Read<${JSON.stringify(text)}>, ${
      signatureType(parameters, result, variadic)
    }>>();`;
  });
  return `import type * as h from "@holdfast/ffi";
import type { c } from "@holdfast/ffi";
import type { SignatureOf } from "checkout/src/syntax/static_prototype.ts";
import type { types } from "checkout/tests/syntax/cases.ts";
import { expectType, type ${verdict} } from "checkout/tests/syntax/same.ts";
type Read<Text extends string> = SignatureOf<Text, typeof types>;
${lines.join("\n")}`;
}
