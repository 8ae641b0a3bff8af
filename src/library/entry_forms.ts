/**
 * Restates every way to write an entry of a symbol table in the one form that is
 * checked and bound.
 *
 * @module
 */

import { checkKeys, FLAG_NAMES, FUNCTION_KEYS } from "../call/flags.ts";
import { showName } from "../errors/brief.ts";
import { Site } from "../errors/site.ts";
import { parse } from "../syntax/parser.ts";
import type { Prototype } from "../syntax/prototype.ts";
import type { TypeNames } from "../syntax/type_names.ts";
import { hasKey, withoutStrayKeys } from "../types/keys.ts";
import { isDenoFunction } from "./deno_entries.ts";

type Fields = Record<string, unknown>;

/** An entry whose prototype, if it had one, has been turned into descriptors. */
export interface Declaration {
  /** For a function: `parameters`, `result` and its flags, all still unchecked. */
  readonly given: Readonly<Fields>;
  readonly parameterNames?: readonly (string | undefined)[];
  /** The text that the parameters were read from, if any. */
  readonly prototype?: string;
  /** Whether it is a function with none but Deno's types. */
  readonly denoTypes?: boolean;
}

/** Turns the text of a prototype into descriptors. */
export type ReadPrototype = (text: string) => Prototype;

const PROTOTYPE_KEYS = ["prototype", ...FLAG_NAMES];

/** Restates the entry under `key`. */
export function declarationOf(
  key: string,
  entry: unknown,
  read: ReadPrototype,
): Declaration {
  if (typeof entry === "string") return fromPrototype(key, entry, read);
  const action = `declare ${key}`;
  if (typeof entry !== "object" || entry === null) {
    throw new Site(action, "the entry").mismatch(
      entry,
      "a prototype, { parameters, result } or { variable }",
    );
  }
  if (isDenoFunction(entry)) {
    // Deno ignores the keys that it does not know, and null for these two.
    const given = functionFields(entry);
    given.name ??= undefined;
    given.nonblocking ??= undefined;
    return { given, denoTypes: true };
  }
  if (!hasKey(entry, "prototype")) return { given: entry as Fields };
  checkKeys(entry, PROTOTYPE_KEYS, action);
  const { prototype } = withoutStrayKeys(entry) as Fields;
  if (typeof prototype !== "string") {
    throw new Site(action, "the prototype").mismatch(prototype, "a string");
  }
  const parsed = fromPrototype(key, prototype, read);
  const flags = functionFields(entry);
  // A flag can add `...` to a prototype, but cannot take it away.
  if (flags.variadic === false || flags.variadic === undefined) {
    delete flags.variadic;
  }
  return withChanges(parsed, flags);
}

/** `declaration` with some of its keys replaced, by flags or by a variant. */
export function withChanges(
  { given, ...source }: Declaration,
  changes: object,
): Declaration {
  const kept = functionFields(given), added = functionFields(changes);
  // These two both say where a call runs, so a change of one replaces the other.
  if ("thread" in added || added.nonblocking === false) {
    delete kept.thread;
    delete kept.nonblocking;
  }
  // What was said about the old parameters does not hold for new ones.
  if ("parameters" in added) {
    delete kept.lengths;
    delete kept.out;
    delete kept.atLeast;
    source = { denoTypes: source.denoTypes };
  }
  if ("parameters" in added || "result" in added) delete kept.resultLength;
  added.name ??= kept.name;
  return { ...source, given: Object.assign(kept, added) };
}

/**
 * Refuses the flag `out` for a prototype's `int fds[2]`. Its descriptor is a mere
 * `int *`, so C would write past the one value that the call has room for.
 */
export function checkOutArrays(
  { given, prototype }: Declaration,
  types: TypeNames,
  action: string,
): void {
  if (prototype === undefined || !hasKey(given, "out")) return;
  const { parameters } = parse(prototype, types).type;
  for (const index of given.out as number[] | undefined ?? []) {
    const { type } = parameters[index];
    if (type.kind !== "array" || type.length === 1) continue;
    throw new TypeError(new Site(action, `parameter ${index + 1}`).message(
      "is listed in out, but is an array; give parameters with c.out(c.array(T, n))",
    ));
  }
}

/** A copy of the keys of `entry` that a function can have. */
function functionFields(entry: object): Fields {
  const fields: Fields = Object.create(null);
  for (const key of FUNCTION_KEYS) {
    if (hasKey(entry, key)) fields[key] = Reflect.get(entry, key);
  }
  return fields;
}

/** Reads the prototype under `key`, which its errors name. */
function fromPrototype(
  key: string,
  text: string,
  read: ReadPrototype,
): Declaration {
  try {
    const { name, parameters, result, variadic, parameterNames } = read(text);
    return {
      given: { name, parameters, result, variadic },
      parameterNames,
      prototype: text,
    };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new SyntaxError(
      error.message.replace(
        "prototype",
        (word) => `${word} of ${showName(key)}`,
      ),
    );
  }
}
