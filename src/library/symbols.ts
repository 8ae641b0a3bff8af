/**
 * The `symbols` object. Binding a function takes Deno far longer than finding it,
 * so each is bound when it is first read.
 *
 * @module
 */

import { listSome, showName } from "../errors/brief.ts";
import { adviceOnUnexported } from "../platform/c_symbols.ts";
import { system } from "../platform/system.ts";
import type { Entries, Entry } from "./entries.ts";
import type { OpenLibrary } from "./open_library.ts";

/** With more properties than this, V8 always keeps an object as a hash table. */
const MOST_FAST = 1020;

/** Adds an enumerable, configurable getter in half the time of `Object.defineProperty`. */
const defineGetter: (key: string, get: () => unknown) => void = Reflect.get(
  Object.prototype,
  "__defineGetter__",
);

/** Makes `symbols`. Missing ones are an error now, unless `allowMissing`. */
export function makeSymbols(
  library: OpenLibrary,
  entries: Entries,
  allowMissing: boolean,
): object {
  const missing = allowMissing ? undefined : findMissing(library, entries);
  const isMissing = ({ name }: Entry): boolean =>
    (missing ?? library.missing([name])).has(name);

  // Made this way it starts as a hash table, which takes many getters far quicker.
  const symbols = Object.setPrototypeOf(Object.create(null), Object.prototype);
  const bound = new Map<Entry, unknown>();
  const { keys, checked } = entries;

  /** `this` is the entry's index: a bound function is smaller than a closure. */
  function get(this: number): unknown {
    const entry = entries.at(this);
    let value = bound.get(entry);
    if (value === undefined) {
      const isReplaced = entry.fallback !== undefined &&
        library.anchor.ending() === undefined && isMissing(entry);
      const source = isReplaced && standIn(entry, entries) || entry;
      value = source.inline
        ? source.bind(library, symbols)
        : bind(library, entry, isMissing);
      bound.set(entry, value);
      if (entry.kind !== "getter") {
        // This fails if the user has frozen the object; the getter then stays.
        Reflect.defineProperty(symbols, entry.key, { value });
        if (keys.length <= MOST_FAST) restoreFastProperties(symbols);
      }
    }
    return entry.kind === "getter" ? (value as () => unknown)() : value;
  }

  // Much of a first opening is the collector's work, so an entry allocates little.
  for (let i = 0; i < keys.length; i++) {
    const entry = checked[i];
    // As with Deno, a static is the value that it had when the library opened.
    if (entry?.kind === "static" && (entry.optional || !isMissing(entry))) {
      const value = bind(library, entry, isMissing);
      Object.defineProperty(symbols, keys[i], { enumerable: true, value });
    } else defineGetter.call(symbols, keys[i], get.bind(i));
  }
  return symbols;
}

/** The names that the library lacks. Throws unless the table can do without them. */
function findMissing(
  library: OpenLibrary,
  entries: Entries,
): Set<string> {
  // No entry waits to be read unless symbols may be missing.
  const all = entries.checked as Entry[], names: string[] = [];
  for (let i = 0; i < all.length; i++) {
    if (!all[i].inline) names.push(all[i].name);
  }
  const missing = library.missing(names);
  if (missing.size === 0) return missing;
  const required = all.filter((entry) =>
    !entry.inline && !entry.optional && missing.has(entry.name) &&
    !(entry.fallback && standIn(entry, entries))
  );
  if (required.length === 0) return missing;
  throw missingSymbols(
    library,
    required,
    ", or mark it optional, or open with allowMissing: true",
  );
}

function standIn(
  { fallback }: Entry,
  entries: Entries,
): Entry | undefined {
  const entry = entries.under(fallback!);
  return entry?.inline ? entry : undefined;
}

/** The value of an entry whose symbol has not been looked for yet. */
export function bindLate(library: OpenLibrary, entry: Entry): unknown {
  return bind(library, entry, ({ name }) => library.missing([name]).size > 0);
}

function bind(
  library: OpenLibrary,
  entry: Entry,
  isMissing: (entry: Entry) => boolean,
): unknown {
  if (library.anchor.ending() !== undefined) {
    const verb = entry.kind.endsWith("function") ? "call" : "read";
    return failing(
      entry,
      () => library.checkOpen(`${verb} ${entry.key}`),
    );
  }
  if (!isMissing(entry)) return entry.bind(library);
  if (entry.optional) return null;
  return failing(entry, (): never => {
    throw missingSymbols(library, [entry]);
  });
}

/** Stands in for a symbol that cannot be bound, and fails as a bound one would. */
function failing({ kind }: Entry, fail: () => void): unknown {
  if (!kind.endsWith("function")) return fail();
  const call = kind === "function"
    ? fail
    : (): Promise<void> => Promise.try(fail);
  return Object.assign(call, { with: (): unknown => call });
}

/** The error for symbols that a library lacks. `otherwise` is a way to do without them. */
export function missingSymbols(
  library: OpenLibrary,
  entries: readonly { readonly name: string }[],
  otherwise = "",
): Error {
  const names = [...new Set(entries.map(({ name }) => name))];
  const prefix = library.anchor.ending() === undefined && system.legacyPrefix;
  const others = prefix ? names.map((name) => prefix + name) : [];
  const absent = library.missing(others);
  const found = others.filter((name) => !absent.has(name));
  const remedy = found.length > 0
    ? `it has ${listSome(found)}, so add a flag such as name: "${
      showName(found[0])
    }"`
    : names.map(adviceOnUnexported).find(Boolean) ??
      "check the spelling and the library's version";
  return new Error(
    `Cannot find ${
      names.length === 1 ? "the symbol" : `${names.length} symbols`
    } ${listSome(names)} in ${library.path}; ${remedy}${otherwise}`,
  );
}

/**
 * Redefining a property turns an object into a hash table, which would slow every
 * `symbols.f()`. V8 turns it back when it serves as a prototype.
 */
function restoreFastProperties(object: object): void {
  function Heir(): void {}
  Heir.prototype = object;
  for (const _key in Reflect.construct(Heir, [])) break;
}
