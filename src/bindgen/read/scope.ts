import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import type { TranslationUnit } from "../clang/unit.ts";
import type { Macros } from "./macros.ts";
import { MAIN_FILE } from "./source.ts";

/** Which declarations to bind, beyond or in place of the default. */
export interface Selection {
  /** Take the declarations with these names, from any header, and no others. */
  readonly names: readonly RegExp[];
  /** Treat the headers at these paths as if they were included with quotes. */
  readonly headers: readonly RegExp[];
}

/** Tells whether the declaration of `name` at `cursor` is to be bound. */
export type Scope = (cursor: Cursor, name: string) => boolean;

/** The scope of a parsed header, whose top-level nodes are `cursors`. */
export function scopeOf(
  unit: TranslationUnit,
  cursors: readonly Cursor[],
  macros: Macros,
  { names, headers }: Selection,
): Scope {
  if (names.length > 0) {
    return (cursor, name) =>
      name !== "" && names.some((pattern) => pattern.test(name)) &&
      unit.positionOf(cursor).file !== null;
  }
  const paths = ownHeaders(unit, cursors, macros, headers);
  return (cursor) => paths.has(unit.positionOf(cursor).file?.path ?? "");
}

/** The named header, those matching `extra`, and all that they include with quotes. */
function ownHeaders(
  unit: TranslationUnit,
  cursors: readonly Cursor[],
  macros: Macros,
  extra: readonly RegExp[],
): Set<string> {
  const own = new Set<string>();
  const quoted: { from: string; to: string }[] = [];
  for (const cursor of cursors) {
    if (cursor.kind !== CursorKind.include) continue;
    const from = unit.positionOf(cursor).file;
    const to = unit.includedBy(cursor);
    if (to === null) continue;
    const name = to.name.replaceAll("\\", "/");
    if (from?.name === MAIN_FILE || extra.some((each) => each.test(name))) {
      own.add(to.path);
    } else if (from !== null && usesQuotes(unit.textOf(cursor), macros)) {
      quoted.push({ from: from.path, to: to.path });
    }
  }
  // A set's iterator also visits what is added on the way.
  for (const path of own) {
    for (const { from, to } of quoted) if (from === path) own.add(to);
  }
  return own;
}

function usesQuotes(directive: string, macros: Macros): boolean {
  // In `#include CONFIG_FILE`, the macro has the delimiters.
  const macro = /include\s+(\w+)/.exec(directive)?.[1];
  return (macros.bodyOf(macro ?? "") ?? directive).endsWith('"');
}
