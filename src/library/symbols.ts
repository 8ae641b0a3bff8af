/**
 * The `symbols` object. Binding a function takes Deno far longer than finding it,
 * so each is bound when it is first read.
 *
 * @module
 */

import { listSome, showName } from "../errors/brief.ts";
import { system } from "../platform/system.ts";
import type { Entry } from "./entries.ts";
import type { OpenLibrary } from "./open_library.ts";

/** With more properties than this, V8 always keeps an object as a hash table. */
const MOST_FAST = 1020;

/** Makes `symbols`. Missing ones are an error now, unless `allowMissing`. */
export function makeSymbols(
  library: OpenLibrary,
  entries: readonly Entry[],
  allowMissing: boolean,
): object {
  const checked = allowMissing ? [] : entries.filter(({ inline }) => !inline);
  const missing = library.missing(checked.map(({ name }) => name));
  const standIn = ({ fallback }: Entry): Entry | undefined =>
    entries.find((entry) => entry.key === fallback && entry.inline);
  const required = checked.filter((entry) =>
    !entry.optional && missing.has(entry.name) &&
    !(entry.fallback && standIn(entry))
  );
  if (required.length > 0) {
    throw missingSymbols(
      library,
      required,
      ", or mark it optional, or open with allowMissing: true",
    );
  }
  const isMissing = ({ name }: Entry): boolean =>
    (allowMissing ? library.missing([name]) : missing).has(name);

  // Made this way it starts as a hash table, which takes many getters far quicker.
  const symbols = Object.setPrototypeOf(Object.create(null), Object.prototype);
  for (const entry of entries) {
    // As with Deno, a static is the value that it had when the library opened.
    if (
      !entry.deferred && entry.kind === "static" &&
      (entry.optional || !isMissing(entry))
    ) {
      const value = bind(library, entry, isMissing);
      Object.defineProperty(symbols, entry.key, { enumerable: true, value });
      continue;
    }
    let value: unknown, read: (() => unknown) | undefined;
    Object.defineProperty(symbols, entry.key, {
      enumerable: true,
      configurable: true,
      get(): unknown {
        if (value !== undefined) return value;
        if (entry.kind === "getter") {
          return (read ??= entry.bind(library, symbols) as () => unknown)();
        }
        const isReplaced = entry.fallback !== undefined &&
          library.anchor.ending() === undefined && isMissing(entry);
        const bound = isReplaced && standIn(entry) || entry;
        value = bound.inline
          ? bound.bind(library, symbols)
          : bind(library, entry, isMissing);
        // This fails if the user has frozen the object; the getter then stays.
        Reflect.defineProperty(symbols, entry.key, { value });
        if (entries.length <= MOST_FAST) restoreFastProperties(symbols);
        return value;
      },
    });
  }
  return symbols;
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
    : "check the spelling and the library's version";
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
