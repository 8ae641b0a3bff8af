/**
 * `library.variant`: a declared function with some of its entry replaced.
 *
 * @module
 */

import { checkKeys } from "../call/signature.ts";
import { signatureIdentity } from "../callback/identity.ts";
import { Site } from "../errors/site.ts";
import { nearestName } from "../syntax/type_names.ts";
import { hasKey } from "../types/keys.ts";
import type { LibraryOptions } from "./api.ts";
import { checkFunction, type Entry, FUNCTION_KEYS } from "./entries.ts";
import type { ExpandedEntry } from "./entry_forms.ts";
import type { OpenLibrary } from "./open_library.ts";
import { bindLate } from "./symbols.ts";

/** Types that are made anew for each call must not pile up. */
const MOST_BRANCHES = 1024;

/** A tree of the variants made so far, with a level for each value that was given. */
class Branch {
  variant: unknown;
  #byValue: Map<unknown, Branch> | undefined;
  #byObject: WeakMap<object, Branch> | undefined;

  follow(given: unknown): Branch {
    if (typeof given !== "object" || given === null) {
      const branches = this.#byValue ??= new Map();
      let next = branches.get(given);
      if (next === undefined) {
        if (branches.size >= MOST_BRANCHES) branches.clear();
        branches.set(given, next = new Branch());
      }
      return next;
    }
    const branches = this.#byObject ??= new WeakMap();
    let next = branches.get(given);
    if (next !== undefined) return next;
    // Lists and Deno's structs are written in place, so they go by their contents.
    const list = Array.isArray(given)
      ? given
      : Object.hasOwn(given, "struct") && (given as { struct: unknown }).struct;
    if (!Array.isArray(list)) {
      branches.set(given, next = new Branch());
      return next;
    }
    next = this.follow(list === given ? Array : Object).follow(list.length);
    for (let i = 0; i < list.length; i++) next = next.follow(list[i]);
    return next;
  }
}

/** Makes the `variant` of a library. */
export function variantMaker(
  library: OpenLibrary,
  entries: readonly Entry[],
  options: LibraryOptions,
): (key: string, changes: unknown) => unknown {
  const asWritten = new Branch(), byMeaning = new Branch();

  function make(key: string, changes: Record<string, unknown>): unknown {
    const action = `make a variant of ${key}`;
    checkKeys(changes, FUNCTION_KEYS, action);
    const changed = withChanges(functionUnder(key, entries), changes);
    const entry = checkFunction(key, changed, options, action);
    let branch = byMeaning.follow(key)
      .follow(signatureIdentity(entry.signature));
    for (const [flag, value] of Object.entries(changed.given)) {
      if (flag === "parameters" || flag === "result") continue;
      branch = branch.follow(flag).follow(value);
    }
    return branch.variant ??= bindLate(library, entry);
  }

  return function variant(key, given): unknown {
    if (typeof key !== "string") {
      throw new Site("make a variant", "the key").mismatch(key, "a string");
    }
    if (typeof given !== "object" || given === null || Array.isArray(given)) {
      throw new Site(`make a variant of ${key}`, "the changes")
        .mismatch(given, "an object such as { errno: true }");
    }
    const changes = given as Record<string, unknown>;
    let branch = asWritten.follow(key);
    for (const name in changes) {
      branch = branch.follow(name).follow(changes[name]);
    }
    return branch.variant ??= make(key, changes);
  };
}

function functionUnder(key: string, entries: readonly Entry[]): ExpandedEntry {
  const entry = entries.find((entry) => entry.key === key);
  if (entry?.declaration) return entry.declaration;
  const site = new Site("make a variant", "the key");
  if (entry) {
    const why = entry.inline
      ? "it is a macro or an inline function, which the library does not export; make a variant of what it calls"
      : "it is a variable";
    throw site.mismatch(key, "that of a function", why);
  }
  const nearest = nearestName(key, entries.map(({ key }) => key));
  throw site.mismatch(
    key,
    "one of the library's symbols",
    nearest === undefined
      ? "declare it in dlopen"
      : `did you mean "${nearest}"?`,
  );
}

function withChanges(
  { given, parameterNames, denoTypes }: ExpandedEntry,
  changes: Record<string, unknown>,
): ExpandedEntry {
  // These two both say where a call runs, so a change of one replaces the other.
  const moves = hasKey(changes, "thread") || changes.nonblocking === false;
  const changed: Record<string, unknown> = Object.create(null);
  for (const key of FUNCTION_KEYS) {
    if (hasKey(changes, key)) changed[key] = changes[key];
    else if (moves && (key === "thread" || key === "nonblocking")) continue;
    else if (key === "lengths" && hasKey(changes, "parameters")) continue;
    else if (hasKey(given, key)) changed[key] = Reflect.get(given, key);
  }
  changed.name ??= Reflect.get(given, "name");
  return {
    given: changed,
    parameterNames: hasKey(changes, "parameters") || hasKey(changes, "lengths")
      ? undefined
      : parameterNames,
    denoTypes,
  };
}
