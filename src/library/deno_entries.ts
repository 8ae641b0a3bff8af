/**
 * What is special about the entries that `Deno.dlopen` would take as they are.
 *
 * @module
 */

import { host } from "../abi/platform.ts";
import { planPortable } from "../abi/portable.ts";
import { fromDenoType, isDenoType } from "../call/deno_types/names.ts";
import { DenoStruct, StructPassedByDeno } from "../call/deno_types/struct.ts";
import type { CheckedSignature } from "../call/signature.ts";
import { Site } from "../errors/site.ts";
import { hasFullAccess } from "../platform/system_function.ts";
import type { Type } from "../types/model.ts";

/** Whether `entry` is a function with none but Deno's types. */
export function isDenoFunction(entry: object): boolean {
  const { parameters, result } = entry as Record<string, unknown>;
  return isDenoType(result) && Array.isArray(parameters) &&
    parameters.every(isDenoType);
}

/** Checks the `type` of a static. */
export function checkStaticType(
  type: unknown,
  action: string,
): Deno.NativeType {
  if (typeof type === "string" && type !== "void") {
    fromDenoType(type, action, "the type");
    return type as Deno.NativeType;
  }
  throw new Site(action, "the type").mismatch(
    type,
    "the name of one of Deno's types other than void",
    "{ variable: type } takes a descriptor",
  );
}

/**
 * Under `--allow-ffi=one/file` nothing may take an address, as our routes for
 * structs do. This leaves a function's structs to Deno then, where it can.
 */
export function withinPermission(
  signature: CheckedSignature,
): CheckedSignature {
  const { parameters, result, errno, fixedCount } = signature;
  const hasStructs = result instanceof DenoStruct ||
    parameters.some(({ type }) => type instanceof DenoStruct);
  if (!hasStructs || errno || fixedCount !== undefined) return signature;
  if (hasFullAccess() || !denoPassesRight(signature)) return signature;
  const passed = (type: Type): Type =>
    type instanceof DenoStruct ? new StructPassedByDeno(type) : type;
  return {
    ...signature,
    parameters: parameters.map(({ type }) => ({
      type: passed(type),
    })),
    result: passed(result),
  };
}

/** The portable plan splits a struct up where libffi would get it wrong. */
function denoPassesRight({ parameters, result }: CheckedSignature): boolean {
  const shapes = parameters.map(({ type }) => type.shape!);
  const plan = planPortable(host, shapes, result.shape ?? null);
  return !("refusal" in plan) &&
    plan.parameters.filter(({ as }) => as !== "padding").length ===
      shapes.length;
}
