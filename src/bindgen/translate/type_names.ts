/**
 * Macros that stand for a type, as a typedef would: `#define WORD unsigned long`.
 *
 * @module
 */

import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import type { Type } from "../model.ts";
import { targetOf } from "./ctype.ts";
import type { Declarations } from "./declarations.ts";
import { identifiersOf } from "./expand.ts";
import type { Node, Snippet } from "./tree.ts";

const QUALIFIER = /^(const|volatile)$/;
const SPECIFIER =
  /^(void|_Bool|char|short|int|long|float|double|signed|unsigned)$/;

/** The typedef or tag that has this name. A macro may rename a tag without its keyword. */
export function declarationOf(
  name: string,
  { named }: Declarations,
): Cursor | undefined {
  return ["", "struct ", "union ", "enum "]
    .map((keyword) => named.get(keyword + name)).find(Boolean);
}

/** If an expansion spells a type, a function that takes a pointer to one. */
export function typeIn(
  expansion: string,
  { named }: Declarations,
): Snippet | undefined {
  if (!/^[\w$ *]+$/.test(expansion)) return undefined;
  // Clang would take a lone qualifier for an `int`.
  const words = identifiersOf(expansion).filter((word) =>
    !QUALIFIER.test(word)
  );
  const isType = named.has(words.join(" ")) ||
    words.length > 0 && words.every((word) => SPECIFIER.test(word));
  if (!isType) return undefined;
  const parameters = [{ name: "holdfast_value", type: `${expansion} *` }];
  return { result: "void", parameters, body: "{}" };
}

/** Reads the compiled snippet of {@linkcode typeIn}. */
export function readType(tree: Node, declarations: Declarations): Type {
  const parameter = tree.children.find(({ kind }) =>
    kind === CursorKind.parameter
  )!;
  return declarations.declared(targetOf(parameter.type));
}
