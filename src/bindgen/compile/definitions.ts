/**
 * Finds the functions and variables that the headers define, and not only declare.
 *
 * @module
 */

import { symbolOfLabel } from "../../abi/platform.ts";
import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import type { Definition } from "../model.ts";
import type { Source } from "../read/source.ts";
import { target } from "../read/target.ts";

/** What clang prints in a type that is not C, or that gcc spells in another way. */
const UNSPELLABLE = /va_list|\((unnamed|anonymous)|__attribute__|\[\D/;

/** Each definition by its name, from any header. */
export function readDefinitions(source: Source): Map<string, Definition> {
  // The first parse skips bodies, so it cannot tell which functions have one.
  using unit = source.parseWith("", true);
  return new Map(
    unit.root.children().filter(isDefined)
      .map((cursor) => [cursor.spelling, definitionOf(cursor)]),
  );
}

function isDefined(cursor: Cursor): boolean {
  if (cursor.kind === CursorKind.function) {
    return cursor.definition !== null && !cursor.isUnavailable;
  }
  // `int count;`, with no storage class and no value, also defines a variable.
  return cursor.kind === CursorKind.variable && !cursor.isThreadLocal &&
    (!cursor.isExternal || cursor.isAutomatic || cursor.definition !== null);
}

function definitionOf(cursor: Cursor): Definition {
  const { spelling, parameters, isFunction, isVariadic } =
    cursor.type.canonical;
  const isExternalInline = isFunction && cursor.isExternal && cursor.isInline;
  return {
    name: cursor.spelling,
    label: symbolOfLabel(cursor.linkName, target()),
    type: UNSPELLABLE.test(spelling) ? undefined : spelling,
    parameters: isFunction && !isVariadic
      ? parameters.map((each) => each.spelling)
      : undefined,
    isExternalInline,
    isOnlyInlined: isExternalInline && cursor.printed.includes("gnu_inline"),
  };
}
