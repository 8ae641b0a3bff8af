/**
 * Checks the entries of a user's symbol table, without binding any.
 *
 * @module
 */

import { denoNamed } from "../call/deno_types/names.ts";
import { compileInline, isInline } from "../call/inline.ts";
import { lengthNames } from "../call/lengths.ts";
import { checkCallbackPlannable, checkPlannable } from "../call/plan.ts";
import {
  checkedFlag,
  type CheckedSignature,
  checkKeys,
  checkSignature,
  SIGNATURE_KEYS,
} from "../call/signature.ts";
import { FunctionPointer } from "../callback/function_pointer.ts";
import { Site } from "../errors/site.ts";
import { parsePrototype } from "../syntax/prototype.ts";
import { PrototypeReader } from "../syntax/reader.ts";
import { voidDescriptor } from "../types/incomplete.ts";
import { hasKey, withoutStrayKeys } from "../types/keys.ts";
import { checkedType } from "../types/model.ts";
import { Scalar } from "../types/scalars/scalar.ts";
import type { LibraryOptions } from "./api.ts";
import { checkStaticType, withinPermission } from "./deno_entries.ts";
import {
  type ExpandedEntry,
  expandEntry,
  parseEntry,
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
  /** For a function, what a variant of it starts from. */
  readonly declaration?: ExpandedEntry;
  /** It has yet to be read from the table, which any member but `key` does. */
  readonly deferred?: boolean;
  /** Makes its JS value. The symbol exists and the library is open. */
  bind(library: OpenLibrary, symbols?: object): unknown;
}

/** The keys of a function's entry. */
export const FUNCTION_KEYS: readonly string[] = [
  ...SIGNATURE_KEYS,
  "fallback",
  "lengths",
  "name",
  "optional",
];
const VARIABLE_KEYS = ["variable", "name", "optional"];
/** From this many entries, remembering the parts of prototypes pays for itself. */
const MANY_ENTRIES = 32;

/** Checks a table. Where symbols may be missing, a getter waits until it is needed. */
export function checkEntries(table: object, options: LibraryOptions): Entry[] {
  const keys = Object.keys(table);
  const checker = new EntryChecker(options, keys.length);
  return keys.map((key) =>
    options.allowMissing && Object.getOwnPropertyDescriptor(table, key)?.get
      ? new DeferredEntry(key, table, options)
      : checker.check(key, Reflect.get(table, key))
  );
}

class DeferredEntry implements Entry {
  #entry: Entry | undefined;

  constructor(
    readonly key: string,
    readonly table: object,
    readonly options: LibraryOptions,
  ) {}

  get #checked(): Entry {
    const { key, table, options } = this;
    return this.#entry ??= new EntryChecker(options, 1).check(
      key,
      Reflect.get(table, key),
    );
  }

  get deferred(): boolean {
    return this.#entry === undefined;
  }

  get name(): string {
    return this.#checked.name;
  }

  get optional(): boolean {
    return this.#checked.optional;
  }

  get kind(): Entry["kind"] {
    return this.#checked.kind;
  }

  get declaration(): ExpandedEntry | undefined {
    return this.#checked.declaration;
  }

  get fallback(): string | undefined {
    return this.#checked.fallback;
  }

  get inline(): boolean | undefined {
    return this.#checked.inline;
  }

  bind(library: OpenLibrary, symbols?: object): unknown {
    return this.#checked.bind(library, symbols);
  }
}

/** Checks entries, and remembers what will come up again in the same table. */
class EntryChecker {
  readonly #options: LibraryOptions;
  readonly #read: ReadPrototype;
  /** The types that have been found to be plain scalars. */
  readonly #plain = new Set<unknown>();

  /** `count` is how many entries there are to be. */
  constructor(options: LibraryOptions, count: number) {
    const reader = count >= MANY_ENTRIES && new PrototypeReader(options.types);
    this.#options = options;
    this.#read = reader
      ? reader.read.bind(reader)
      : (text) => parsePrototype(text, options.types);
  }

  /** Checks one entry, and refuses now what could not be called right later. */
  check(key: string, entry: unknown): Entry {
    const options = this.#options;
    if (typeof entry === "string") {
      const { name, parameters, result, variadic, parameterNames: names } =
        parseEntry(key, entry, this.#read);
      if (!variadic && name !== "" && this.#arePlain(parameters, result)) {
        return new PlainEntry(key, name, parameters, result, names, options);
      }
      const given = { name, parameters, result, variadic };
      const declaration = { given, parameterNames: names };
      return checkFunction(key, declaration, options, `declare ${key}`);
    }
    if (
      isFlagless(key, entry) && this.#arePlain(entry.parameters, entry.result)
    ) {
      const copy = entry.parameters.slice();
      return new PlainEntry(key, key, copy, entry.result, undefined, options);
    }
    return isInline(entry)
      ? inlineEntry(key, entry)
      : checkInFull(key, entry, options, this.#read);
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

/**
 * A function of plain scalars, with no flag. Nothing can be wrong with it, and a
 * large table is mostly never called, so its signature is made when it is bound.
 */
class PlainEntry implements Entry {
  readonly optional = false;
  readonly kind = "function";

  constructor(
    readonly key: string,
    readonly name: string,
    readonly parameters: readonly unknown[],
    readonly result: unknown,
    readonly parameterNames: ExpandedEntry["parameterNames"],
    readonly options: LibraryOptions,
  ) {}

  get declaration(): ExpandedEntry {
    const { name, parameters, result, parameterNames } = this;
    return { given: { name, parameters, result }, parameterNames };
  }

  bind(library: OpenLibrary): unknown {
    const { key, declaration, options } = this;
    return checkFunction(key, declaration, options, `declare ${key}`).bind(
      library,
    );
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

function checkInFull(
  key: string,
  entry: unknown,
  options: LibraryOptions,
  read: ReadPrototype,
): Entry {
  const action = `declare ${key}`;
  const expanded = expandEntry(key, entry, read), { given } = expanded;
  const fields = withoutStrayKeys(given) as Record<string, unknown>;
  if (!hasKey(given, "variable") && !hasKey(given, "type")) {
    return checkFunction(key, expanded, options, action);
  }
  const { name, optional } = checkSymbol(key, fields, action);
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
  { name = key, optional }: Record<string, unknown>,
  action: string,
): Pick<Entry, "name" | "optional"> {
  if (typeof name !== "string" || name === "" || name.includes("\0")) {
    throw new Site(action, "the name").mismatch(name, "a symbol's name");
  }
  return { name, optional: checkedFlag(optional, action, "optional") };
}

/** Checks the entry of a function. `action` starts the errors. */
export function checkFunction(
  key: string,
  declaration: ExpandedEntry,
  options: LibraryOptions,
  action: string,
): Entry & { readonly signature: CheckedSignature } {
  const { given, parameterNames, denoTypes } = declaration;
  const fields = withoutStrayKeys(given) as Record<string, unknown>;
  const { name, optional } = checkSymbol(key, fields, action);
  const { fallback } = fields;
  if (fallback !== undefined && typeof fallback !== "string") {
    throw new Site(action, "fallback").mismatch(fallback, "an entry's key");
  }
  const checked = checkSignature(
    given,
    action,
    parameterNames ?? lengthNames(fields, action),
  );
  const signature = denoTypes ? withinPermission(checked) : checked;
  checkKeys(given, FUNCTION_KEYS, action);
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
    fallback,
    declaration,
    signature,
    bind: (library): unknown => library.bindFunction(key, name, signature),
  };
}
