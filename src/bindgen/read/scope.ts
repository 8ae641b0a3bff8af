/**
 * Decides which of the headers that clang read belong to the library.
 *
 * @module
 */

import { namedAlike } from "../../call/guesses.ts";
import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import type { SourceFile, TranslationUnit } from "../clang/unit.ts";
import type { Macros } from "./macros.ts";
import { MAIN_FILE } from "./source.ts";
import { isSystemHeader, isSystemLibrary } from "./system_headers.ts";

/** Which declarations to bind, beyond or in place of the default. */
export interface Selection {
  /** Take the declarations with these names, from any header, and no others. */
  readonly names: readonly Pick<RegExp, "test">[];
  /** Treat the headers at these paths as if they were included with quotes. */
  readonly headers: readonly RegExp[];
  /** The libraries that the module opens. */
  readonly libraries: readonly string[];
}

/** Tells whether the declaration of `name` at `cursor` is to be bound. */
export type Scope = (cursor: Cursor, name: string) => boolean;

/** What is to be bound, in the order in which it may claim names. */
export interface Scopes {
  /** What is asked for, and what that includes with quotes. */
  readonly direct: Scope;
  /** The library's other headers. */
  readonly indirect: Scope;
  /** The headers of other libraries that it includes, as it spells them. */
  readonly foreign: readonly string[];
}

/** An `#include`, which spells the header as `name`. */
interface Include {
  readonly from: SourceFile;
  readonly to: SourceFile;
  readonly name: string;
  readonly quoted: boolean;
}

/** The scopes of a parsed header, whose top-level nodes are `cursors`. */
export function scopesOf(
  unit: TranslationUnit,
  cursors: readonly Cursor[],
  macros: Macros,
  { names, headers, libraries }: Selection,
): Scopes {
  if (names.length > 0) {
    return {
      direct: (cursor, name) =>
        name !== "" && names.some((pattern) => pattern.test(name)) &&
        unit.positionOf(cursor).file !== null,
      indirect: () => false,
      foreign: [],
    };
  }
  const pathOf = (cursor: Cursor): string =>
    unit.positionOf(cursor).file?.path ?? "";
  const includes = includesOf(unit, cursors, macros);
  const named = includes.filter(({ from }) => from.name === MAIN_FILE);
  const extra = includes.filter(({ to }) =>
    headers.some((each) => each.test(to.name.replaceAll("\\", "/")))
  );
  const direct = reach([...named, ...extra], includes, ({ quoted }) => quoted);

  const isSystem = ({ to, name }: Include): boolean =>
    to.installed && isSystemHeader(name);
  const withFunctions = new Set(
    cursors.filter(({ kind }) => kind === CursorKind.function).map(pathOf),
  );
  // A header that only gathers others speaks for all of them.
  const umbrellas = new Set(
    named.map(({ to }) => to.path).filter((path) => !withFunctions.has(path)),
  );
  const own = reach(
    [...named, ...extra],
    includes,
    (include) =>
      include.quoted || !include.to.installed ||
      !isSystem(include) &&
        (umbrellas.has(include.from.path) || isKin(include, libraries)),
  );
  const asked = libraries.slice(0, 1).some(isSystemLibrary)
    ? [...named, ...includes.filter(({ from }) => umbrellas.has(from.path))]
    : named;
  const system = reach(asked.filter(isSystem), includes, () => true);
  const indirect = own.union(system).difference(direct);
  const foreign = includes.filter((include) =>
    own.has(include.from.path) && !isSystem(include) &&
    !own.has(include.to.path) && !system.has(include.to.path)
  );
  return {
    direct: (cursor) => direct.has(pathOf(cursor)),
    indirect: (cursor) => indirect.has(pathOf(cursor)),
    foreign: [...new Set(foreign.map(({ name }) => name))],
  };
}

function includesOf(
  unit: TranslationUnit,
  cursors: readonly Cursor[],
  macros: Macros,
): Include[] {
  return cursors.filter(({ kind }) => kind === CursorKind.include)
    .flatMap((cursor) => {
      const to = unit.includedBy(cursor);
      if (to === null) return [];
      // What -include names comes from no file.
      const from = unit.positionOf(cursor).file ??
        { ...to, name: "", path: "" };
      const quoted = usesQuotes(unit.textOf(cursor), macros);
      return [{ from, to, name: cursor.spelling, quoted }];
    });
}

/** The paths that `starts` lead to, through the includes that `follow` accepts. */
function reach(
  starts: readonly Include[],
  includes: readonly Include[],
  follow: (include: Include) => boolean,
): Set<string> {
  const bySource = Map.groupBy(includes, ({ from }) => from.path);
  const paths = new Set(starts.map(({ to }) => to.path));
  // A set's iterator also visits what is added on the way.
  for (const path of paths) {
    for (const include of bySource.get(path) ?? []) {
      if (follow(include)) paths.add(include.to.path);
    }
  }
  return paths;
}

/** Whether an installed header seems to be of the same library as its includer. */
function isKin(
  { from, name }: Include,
  libraries: readonly string[],
): boolean {
  const folders = name.split("/").slice(0, -1);
  // Headers that lie side by side in /usr/include cannot be told apart.
  if (folders.length === 0 && from.installed) return true;
  return namedAlike(folders.length > 0 ? folders : [name], [
    ...from.name.split(/[/\\]/).slice(-3),
    ...libraries.map((library) => library.replace(/^.*[/\\]/s, "")),
  ]);
}

function usesQuotes(directive: string, macros: Macros): boolean {
  // In `#include CONFIG_FILE`, the macro has the delimiters.
  const macro = /include\s+(\w+)/.exec(directive)?.[1];
  return (macros.bodyOf(macro ?? "") ?? directive).endsWith('"');
}
