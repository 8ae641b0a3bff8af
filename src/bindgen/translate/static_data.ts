/**
 * A `static const` struct or array, which a module exports as plain data.
 *
 * @module
 */

import { CursorKind, TypeKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import type { Initialiser } from "../model.ts";
import { initialise, readsAsBigint, type Slot } from "./aggregates.ts";
import { atom, type Js } from "./code.ts";
import type { Declarations } from "./declarations.ts";
import { constantIn } from "./initialisers.ts";
import { refuse } from "./refusal.ts";
import { isChars } from "./shapes.ts";
import type { Node, Snippet } from "./tree.ts";

/** Every element is written out, even of `table[1 << 30] = { 0 }`. */
const MOST_BYTES = 2 ** 18;

/** Whether `cursor` declares such a struct or array. */
export function isStaticData(cursor: Cursor | undefined): boolean {
  if (cursor?.kind !== CursorKind.variable || cursor.isExternal) return false;
  const { isConst, isArray, canonical } = cursor.type;
  return isConst && (isArray || canonical.kind === TypeKind.record);
}

/** A function that gives `value`, which is C text, to a variable like `name`. */
export function dataSnippet(name: string, value: string): Snippet {
  const body = `{ __typeof__(${name}) holdfast_value = ${value}; }`;
  return { result: "void", parameters: [], body };
}

/** Reads the compiled {@linkcode dataSnippet} of the variable `cursor`. */
export function readStaticData(
  tree: Node,
  cursor: Cursor,
  declarations: Declarations,
): Pick<Initialiser, "type" | "code" | "isComplete"> {
  if (cursor.type.size > MOST_BYTES) {
    refuse(`passes the limit of ${MOST_BYTES} bytes of data`);
  }
  const { type, last: list } = tree.last.last.last;
  if (list.kind !== CursorKind.initialiserList) {
    refuse("a constant that is not a list in braces");
  }
  let declared = declarations.read(cursor);
  // A `char` array that lists numbers is a table, not text.
  if (isChars(declared) && list.last?.bare.kind !== CursorKind.stringLiteral) {
    declared = declarations.stored(type);
  }
  const { text } = initialise(list, { type, declared }, asRead, true);
  return { type: declared, code: text, isComplete: true };
}

/** A constant as the JS type that a view would give: a wide integer is a bigint. */
function asRead(node: Node, slot: Slot): Js {
  const js = constantIn(node, slot);
  return readsAsBigint(slot) && !js.text.endsWith("n")
    ? atom(`${js.text}n`)
    : js;
}
