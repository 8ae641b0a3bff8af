/**
 * Macros such as `OPTIONS_INIT`, a list in braces. Unless a cast comes first, its
 * struct is the one whose name is the macro's, less a word such as `INIT`.
 *
 * @module
 */

import { initialisedStems, structStem } from "../../call/guesses.ts";
import { CursorKind, TypeKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import { quote } from "../emit/syntax.ts";
import type { Initialiser } from "../model.ts";
import { textOfLiteral } from "../read/string_literal.ts";
import { initialise, type Slot } from "./aggregates.ts";
import { constantOf } from "./arithmetic.ts";
import { atom, type Js, numeral } from "./code.ts";
import { isNumeric } from "./ctype.ts";
import type { Declarations } from "./declarations.ts";
import { refuse } from "./refusal.ts";
import { isBoolean, isText } from "./shapes.ts";
import type { Node, Snippet } from "./tree.ts";

const LIST = /^\(* ?(?:\(([\w$ ]+)\) ?)?(\{[^;]*\})[ )]*$/;

/** If the expansion of `macro` is a list, its struct and a function that puts it to use. */
export function listIn(
  macro: string,
  expansion: string,
  declarations: Declarations,
): { struct: Cursor; snippet: Snippet } | undefined {
  const [, type, list] = LIST.exec(expansion) ?? [];
  if (list === undefined) return undefined;
  const name = type?.replace(/\bconst\b/, "").trim() ??
    structFor(macro, declarations);
  const struct = declarations.named.get(name);
  if (struct?.type.canonical.kind !== TypeKind.record) return undefined;
  const body = `{ ${name} holdfast_value = ${list}; }`;
  return { struct, snippet: { result: "void", parameters: [], body } };
}

function structFor(macro: string, { named }: Declarations): string {
  const found =
    initialisedStems(macro).map((stem) =>
      [...named].filter(([name, cursor]) =>
        structStem(name) === stem &&
        cursor.type.canonical.kind === TypeKind.record
      )
    ).find(({ length }) => length > 0) ?? [];
  const distinct = new Set(
    found.map(([, { type }]) => type.canonical.spelling),
  );
  if (distinct.size !== 1) {
    refuse("a list in braces, not named after one struct");
  }
  return found.at(-1)![0];
}

/** Reads the compiled snippet of {@linkcode listIn}. */
export function readInitialiser(
  tree: Node,
  struct: Cursor,
  declarations: Declarations,
): Pick<Initialiser, "type" | "code"> {
  const variable = tree.last.last.last, declared = declarations.read(struct);
  const { text } = initialise(
    variable.last,
    { type: variable.type, declared },
    constantIn,
  );
  return { type: declared, code: text };
}

/** The literal for a constant number, string or NULL in a list. */
export function constantIn(node: Node, { type, declared, bitWidth }: Slot): Js {
  // Clang also folds an expression that names a `static const`.
  const value = node.hasEffects ? undefined : node.cursor.evaluate();
  if (isNumeric(type) && value !== undefined) {
    const { js, constant } = constantOf(value, type);
    if (isBoolean(declared)) return atom(`${constant !== 0n}`);
    if (typeof constant !== "bigint") return js;
    const cut = (type.signed ? BigInt.asIntN : BigInt.asUintN)(
      bitWidth ?? type.bits,
      constant,
    );
    return numeral(Number.isSafeInteger(Number(cut)) ? Number(cut) : cut);
  }
  let inner = node.bare;
  while (inner.kind === CursorKind.cast) inner = inner.last.bare;
  if (type.kind === "pointer" && inner.constant === 0n) return atom("null");
  const text = inner.kind === CursorKind.stringLiteral &&
    textOfLiteral(inner.cursor);
  if (typeof text === "string" && isText(declared) && !text.includes("\0")) {
    // An empty string is not the zero that a pointer starts as.
    return atom(text === "" ? '("")' : quote(text));
  }
  return refuse("a list in braces, with a value that is not a constant");
}
