/**
 * Restates the other ways to write an entry of a symbol table in the one form
 * that is checked and bound.
 *
 * @module
 */

import { showName } from "../errors/brief.ts";
import { checkedFlag, checkKeys } from "../call/signature.ts";
import { Site } from "../errors/site.ts";
import type { Prototype } from "../syntax/prototype.ts";
import { isDenoFunction, withKnownKeys } from "./deno_entries.ts";
import { hasKey, withoutStrayKeys } from "../types/keys.ts";

/** An entry as an object without a prototype. */
export interface ExpandedEntry {
  readonly given: object;
  readonly parameterNames?: readonly (string | undefined)[];
  /** Whether it is a function with none but Deno's types. */
  readonly denoTypes?: boolean;
}

const PROTOTYPE_KEYS = [
  "prototype",
  "nonblocking",
  "thread",
  "unwind",
  "errno",
  "variadic",
  "name",
  "optional",
];

/** Turns the text of a prototype into descriptors. */
export type ReadPrototype = (text: string) => Prototype;

/** Expands the entry under `key`, which is not a bare prototype. */
export function expandEntry(
  key: string,
  entry: unknown,
  read: ReadPrototype,
): ExpandedEntry {
  const action = `declare ${key}`;
  if (typeof entry !== "object" || entry === null) {
    throw new Site(action, "the entry").mismatch(
      entry,
      "a prototype, { parameters, result } or { variable }",
    );
  }
  if (isDenoFunction(entry)) {
    return { given: withKnownKeys(entry), denoTypes: true };
  }
  if (!hasKey(entry, "prototype")) return { given: entry };
  checkKeys(entry, PROTOTYPE_KEYS, action);
  const { prototype, name, variadic, ...flags } = withoutStrayKeys(
    entry,
  ) as Record<
    string,
    unknown
  >;
  if (typeof prototype !== "string") {
    throw new Site(action, "the prototype").mismatch(prototype, "a string");
  }
  const { parameterNames, ...parsed } = parseEntry(key, prototype, read);
  const given = {
    ...parsed,
    ...flags,
    name: name ?? parsed.name,
    variadic: checkedFlag(variadic, action, "variadic") || parsed.variadic,
  };
  return { given, parameterNames };
}

/** Reads the prototype under `key`, which its errors name. */
export function parseEntry(
  key: string,
  text: string,
  read: ReadPrototype,
): Prototype {
  try {
    return read(text);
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
