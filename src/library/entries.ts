/**
 * Checks the entries of a user's symbol table, without binding any.
 *
 * @module
 */

import { FunctionPointer } from "../call/function_pointer.ts";
import { checkCallbackPlannable, checkPlannable } from "../call/plan.ts";
import {
  checkedFlag,
  checkKeys,
  checkSignature,
  SIGNATURE_KEYS,
} from "../call/signature.ts";
import { Site } from "../memory/site.ts";
import { checkedType } from "../types/model.ts";
import type { LibraryOptions } from "./api.ts";
import { checkStaticType, withinPermission } from "./deno_entries.ts";
import { expandEntry } from "./entry_forms.ts";
import type { OpenLibrary } from "./open_library.ts";

/** A checked entry of a symbol table. */
export interface Entry {
  /** Its name in JS. */
  readonly key: string;
  /** Its name in the library. */
  readonly name: string;
  readonly optional: boolean;
  /** What its value is; a function can stand in for itself where it cannot be bound. */
  readonly kind: "function" | "nonblocking function" | "variable" | "static";
  /** Makes its JS value. The symbol exists and the library is open. */
  bind(library: OpenLibrary): unknown;
}

const FUNCTION_KEYS = [...SIGNATURE_KEYS, "name", "optional"];
const VARIABLE_KEYS = ["variable", "name", "optional"];

/** Checks one entry, and refuses now what could not be called right later. */
export function checkEntry(
  key: string,
  entry: unknown,
  options: LibraryOptions,
): Entry {
  const action = `declare ${key}`;
  const { given, parameterNames, denoTypes } = expandEntry(key, entry, options);
  const fields = given as Record<string, unknown>;
  const { name = key } = fields;
  if (typeof name !== "string" || name === "" || name.includes("\0")) {
    throw new Site(action, "the name").mismatch(name, "a symbol's name");
  }
  const optional = checkedFlag(fields.optional, action, "optional");
  if ("variable" in given) {
    checkKeys(given, VARIABLE_KEYS, action);
    const type = checkedType(fields.variable, action, "the variable's type");
    return {
      key,
      name,
      optional,
      kind: "variable",
      bind: (library): unknown => library.bindVariable(name, type),
    };
  }
  if ("type" in given) {
    const type = checkStaticType(given.type, action);
    return {
      key,
      name,
      optional,
      kind: "static",
      bind: (library): unknown => library.bind(name, { type }),
    };
  }
  const checked = checkSignature(given, action, parameterNames);
  const signature = denoTypes ? withinPermission(checked) : checked;
  if (given === entry) checkKeys(given, FUNCTION_KEYS, action);
  const portable = options.portable === true;
  checkPlannable(signature, { action, exported: true, portable });
  if (signature.result instanceof FunctionPointer) {
    checkPlannable(signature.result.signature, {
      action,
      exported: false,
      portable,
    });
  }
  for (const { type } of signature.parameters) {
    if (!(type instanceof FunctionPointer)) continue;
    checkCallbackPlannable(type.signature, {
      action,
      exported: false,
      portable,
    });
  }
  return {
    key,
    name,
    optional,
    kind: signature.nonblocking ? "nonblocking function" : "function",
    bind: (library): unknown => library.bindFunction(key, name, signature),
  };
}
