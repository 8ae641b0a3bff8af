/**
 * Checks the entries of a user's symbol table, without binding any.
 *
 * @module
 */

import { denoNamed } from "../call/deno_types/names.ts";
import { compileInline, isInline } from "../call/inline.ts";
import { checkCallbackPlannable, checkPlannable } from "../call/plan.ts";
import {
  checkedFlag,
  checkKeys,
  type Flags,
  FUNCTION_KEYS,
  isSymbolName,
} from "../call/flags.ts";
import { type CheckedSignature, checkSignature } from "../call/signature.ts";
import { FunctionPointer } from "../callback/function_pointer.ts";
import { Site } from "../errors/site.ts";
import { cachingParser } from "../syntax/prototype_cache.ts";
import { voidDescriptor } from "../types/incomplete.ts";
import { hasKey, withoutStrayKeys } from "../types/keys.ts";
import { checkedType } from "../types/model.ts";
import { Scalar } from "../types/scalars/scalar.ts";
import type { LibraryOptions } from "./api.ts";
import { checkStaticType, withinPermission } from "./deno_entries.ts";
import {
  checkOutArrays,
  type Declaration,
  declarationOf,
  type ReadPrototype,
} from "./entry_forms.ts";
import type { OpenLibrary } from "./open_library.ts";

/** A checked entry of a symbol table. */
export interface Entry {
  /** Its name in JS. */
  readonly key: string;
  /** Its name in the library. */
  readonly name: string;
  readonly optional: boolean;
  /** What its value is; a function can stand in for itself where it cannot be bound. */
  readonly kind:
    | "function"
    | "nonblocking function"
    | "variable"
    | "static"
    | "getter";
  /** It has a body of its own, and is not looked for in the library. */
  readonly inline?: boolean;
  /** The key of the entry that stands in if the library lacks it. */
  readonly fallback?: string;
  /** Makes its JS value. The symbol exists and the library is open. */
  bind(library: OpenLibrary, symbols?: object): unknown;
}

const VARIABLE_KEYS = ["variable", "name", "optional"];

/**
 * A module that bindgen wrote as JavaScript has this key on its table. Making and then
 * listing a property for each of GTK's functions would slow its start noticeably.
 */
const INDEX = Symbol.for("holdfast.index");

/** The keys of such a table, and what makes the entry of each. */
interface TableIndex {
  readonly keys: readonly string[];
  at(index: number): unknown;
}

/** The index of `table`, if it has one. */
export function indexOf(table: unknown): TableIndex | undefined {
  return (table as { [INDEX]?: TableIndex } | undefined)?.[INDEX];
}

/** The entries of one table. */
export class Entries {
  readonly keys: readonly string[];
  /** By the index of the key. An entry that is still to be read is undefined. */
  readonly checked: (Entry | undefined)[];
  readonly #entryAt: (index: number) => unknown;
  readonly #options: LibraryOptions;
  readonly #read: ReadPrototype;
  /** The types that have been found to be plain scalars. */
  readonly #plain = new Set<unknown>();

  /** Checks `table`. Where symbols may be missing, a getter waits until it is needed. */
  constructor(table: object, options: LibraryOptions) {
    const index = options.allowMissing ? indexOf(table) : undefined;
    const keys = this.keys = index?.keys ?? Object.keys(table);
    this.#entryAt = index?.at ?? ((i): unknown => Reflect.get(table, keys[i]));
    this.#options = options;
    this.#read = cachingParser(options.types);
    this.checked = index
      ? new Array(keys.length)
      : keys.map((key, i) =>
        options.allowMissing && Object.getOwnPropertyDescriptor(table, key)?.get
          ? undefined
          : this.#check(i)
      );
  }

  /** The entry at `index`, which is read and checked now if it had to wait. */
  at(index: number): Entry {
    return this.checked[index] ??= this.#check(index);
  }

  /** The entry under `key`, if the table has one. */
  under(key: string): Entry | undefined {
    const index = this.keys.indexOf(key);
    return index < 0 ? undefined : this.at(index);
  }

  /** Checks one entry, and refuses now what could not be called right later. */
  #check(index: number): Entry {
    const key = this.keys[index], entry = this.#entryAt(index);
    const options = this.#options;
    // Nothing can be wrong with a function of plain scalars that has no flag. Most
    // of a large table is never called, so such a function is checked on first use.
    if (
      isFlagless(key, entry) && this.#arePlain(entry.parameters, entry.result)
    ) {
      const { parameters, result } = entry;
      const given = { name: key, parameters: parameters.slice(), result };
      return new FunctionEntry(key, key, { given }, options);
    }
    if (isInline(entry)) return inlineEntry(key, entry);
    const declaration = declarationOf(key, entry, this.#read);
    const { given } = declaration;
    if (
      typeof entry === "string" && !given.variadic &&
      given.name !== "" &&
      this.#arePlain(given.parameters as unknown[], given.result)
    ) return new FunctionEntry(key, given.name as string, declaration, options);
    return hasKey(given, "variable") || hasKey(given, "type")
      ? dataEntry(key, given)
      : FunctionEntry.checked(key, declaration, options, `declare ${key}`);
  }

  #arePlain(parameters: readonly unknown[], result: unknown): boolean {
    for (let i = 0; i < parameters.length; i++) {
      const type = parameters[i];
      if (!this.#plain.has(type) && !this.#admit(type)) return false;
    }
    return this.#plain.has(result) || result === "void" ||
      result === voidDescriptor || this.#admit(result);
  }

  #admit(type: unknown): boolean {
    if (!isPlainScalar(type)) return false;
    this.#plain.add(type);
    return true;
  }
}

/** A function that the library exports. */
export class FunctionEntry implements Entry {
  optional = false;
  fallback: string | undefined;
  #signature: CheckedSignature | undefined;

  /** Leaves the check for later, which is only right for a function with no flags. */
  constructor(
    readonly key: string,
    readonly name: string,
    readonly declaration: Declaration,
    readonly options: LibraryOptions,
  ) {}

  /** Checks a function now. `action` starts the errors. */
  static checked(
    key: string,
    declaration: Declaration,
    options: LibraryOptions,
    action: string,
  ): FunctionEntry {
    const { name, optional } = checkSymbol(key, declaration.given, action);
    const entry = new FunctionEntry(key, name, declaration, options);
    entry.#signature = checkFunction(declaration, options, action);
    entry.optional = optional;
    entry.fallback = (withoutStrayKeys(declaration.given) as Flags).fallback;
    return entry;
  }

  get kind(): Entry["kind"] {
    return this.#signature?.nonblocking ? "nonblocking function" : "function";
  }

  get signature(): CheckedSignature {
    const { key, declaration, options } = this;
    return this.#signature ??= checkFunction(
      declaration,
      options,
      `declare ${key}`,
    );
  }

  bind(library: OpenLibrary): unknown {
    return library.bindFunction(this.key, this.name, this.signature);
  }
}

/** It is checked when it is bound: no platform can refuse it, and there may be thousands. */
function inlineEntry(key: string, entry: object): Entry {
  return {
    key,
    name: key,
    optional: false,
    kind: hasKey(entry, "getter") ? "getter" : "function",
    inline: true,
    bind: ({ anchor }, symbols): unknown =>
      compileInline(key, entry, symbols!, anchor),
  };
}

/** Whether an entry has parameters and a result, and nothing else. */
function isFlagless(
  key: string,
  entry: unknown,
): entry is { parameters: unknown[]; result: unknown } {
  if (typeof entry !== "object" || entry === null) return false;
  if (key === "" || key.includes("\0")) return false;
  if (Object.getPrototypeOf(entry) !== Object.prototype) return false;
  let count = 0;
  for (const own in entry) {
    if (own !== "parameters" && own !== "result") return false;
    if (Object.hasOwn(entry, own)) count++;
  }
  return count === 2 &&
    Array.isArray((entry as Record<string, unknown>).parameters);
}

function isPlainScalar(given: unknown): boolean {
  return typeof given === "string"
    ? given !== "void" && denoNamed(given) !== undefined
    : given instanceof Scalar && given.native !== undefined &&
      !given.isFunction;
}

/** An exported variable, or one of Deno's statics. */
function dataEntry(key: string, given: Declaration["given"]): Entry {
  const action = `declare ${key}`, fields = withoutStrayKeys(given);
  const { name, optional } = checkSymbol(key, given, action);
  if (hasKey(given, "variable")) {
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
  const type = checkStaticType(fields.type, action);
  return {
    key,
    name,
    optional,
    kind: "static",
    bind: (library): unknown => library.bind(name, { type }),
  };
}

function checkSymbol(
  key: string,
  given: Declaration["given"],
  action: string,
): Pick<Entry, "name" | "optional"> {
  const { name = key, optional } = withoutStrayKeys(given);
  if (!isSymbolName(name)) {
    throw new Site(action, "the name").mismatch(name, "a symbol's name");
  }
  return { name, optional: checkedFlag(optional, action, "optional") };
}

/** Checks a function's signature, and that this platform can make all of its calls. */
function checkFunction(
  declaration: Declaration,
  options: LibraryOptions,
  action: string,
): CheckedSignature {
  const { given, parameterNames, denoTypes } = declaration;
  const checked = checkSignature(given, action, parameterNames, FUNCTION_KEYS);
  checkOutArrays(declaration, options.types ?? {}, action);
  const signature = denoTypes ? withinPermission(checked) : checked;
  const portable = options.portable === true;
  checkPlannable(signature, { action, exported: true, portable });
  const byPointer = { action, exported: false, portable };
  if (signature.result instanceof FunctionPointer) {
    checkPlannable(signature.result.signature, byPointer);
  }
  for (const { type } of signature.parameters) {
    if (type instanceof FunctionPointer) {
      checkCallbackPlannable(type.signature, byPointer);
    }
  }
  return signature;
}
