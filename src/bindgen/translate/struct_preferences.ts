/**
 * Which struct a macro is meant for, where several have the fields that it uses.
 *
 * @module
 */

import type { Macros } from "../read/macros.ts";
import type { NamedRecord } from "./declarations.ts";

/** How well a struct suits a parameter; more is better. */
export type Preference = (record: NamedRecord) => number;

/** What speaks for a struct as the type of a macro's parameter, the strongest first. */
export function preferencesFor(
  macro: string,
  parameter: string,
  macros: Macros,
): Preference[] {
  const file = macros.fileOf(macros.definitions.get(macro)!);
  const sharing = (name: string): Preference => ({ cursor }) =>
    wordsOf(name).intersection(wordsOf(cursor.spelling)).size;
  return [
    ({ cursor }) => Number(macros.fileOf(cursor.definition ?? cursor) === file),
    ({ cursor }) => Number(plain(macro).includes(plain(cursor.spelling))),
    sharing(macro),
    sharing(parameter),
  ];
}

function plain(name: string): string {
  return name.replaceAll("_", "").toLowerCase();
}

/** `get`, `hash` and `value` of `GetHash_value`. */
function wordsOf(name: string): Set<string> {
  return new Set(
    name.match(/[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*/g)
      ?.map((word) => word.toLowerCase()),
  );
}
