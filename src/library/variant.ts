/**
 * `library.variant`: a declared function with some of its entry replaced.
 *
 * @module
 */

import { checkKeys, FLAG_NAMES, FUNCTION_KEYS } from "../call/flags.ts";
import { SignatureCache } from "../call/signature_cache.ts";
import { signatureIdentity } from "../callback/identity.ts";
import { Site } from "../errors/site.ts";
import { nearestName } from "../syntax/type_names.ts";
import type { LibraryOptions } from "./api.ts";
import { type Entries, FunctionEntry } from "./entries.ts";
import { type Declaration, withChanges } from "./entry_forms.ts";
import type { OpenLibrary } from "./open_library.ts";
import { bindLate } from "./symbols.ts";

/** Makes the `variant` of a library. */
export function variantMaker(
  library: OpenLibrary,
  entries: Entries,
  options: LibraryOptions,
): (key: string, changes: unknown) => unknown {
  const asWritten = new SignatureCache(), byMeaning = new SignatureCache();

  function make(key: string, changes: Record<string, unknown>): unknown {
    const action = `make a variant of ${key}`;
    checkKeys(changes, FUNCTION_KEYS, action);
    const changed = withChanges(functionUnder(key, entries), changes);
    const entry = FunctionEntry.checked(key, changed, options, action);
    return byMeaning.at(key).at(signatureIdentity(entry.signature))
      .atEach(FLAG_NAMES.map((flag) => changed.given[flag]))
      .value ??= bindLate(library, entry);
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
    let branch = asWritten.at(key);
    for (const name in changes) {
      branch = branch.at(name).at(changes[name]);
    }
    return branch.value ??= make(key, changes);
  };
}

function functionUnder(key: string, entries: Entries): Declaration {
  const entry = entries.under(key);
  if (entry instanceof FunctionEntry) return entry.declaration;
  const site = new Site("make a variant", "the key");
  if (entry) {
    const why = entry.inline
      ? "it is a macro or an inline function, which the library does not export; make a variant of what it calls"
      : "it is a variable";
    throw site.mismatch(key, "that of a function", why);
  }
  const nearest = nearestName(key, entries.keys);
  throw site.mismatch(
    key,
    "one of the library's symbols",
    nearest === undefined
      ? "declare it in dlopen"
      : `did you mean "${nearest}"?`,
  );
}
