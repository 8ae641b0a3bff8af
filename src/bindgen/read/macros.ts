import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import type { TranslationUnit } from "../clang/unit.ts";

/** The last definition of each macro, including those that were undefined again. */
export class Macros {
  readonly definitions: ReadonlyMap<string, Cursor>;
  readonly #unit: TranslationUnit;

  constructor(unit: TranslationUnit, cursors: readonly Cursor[]) {
    this.#unit = unit;
    this.definitions = new Map(
      cursors.filter(({ kind }) => kind === CursorKind.macro)
        .map((cursor) => [cursor.spelling, cursor]),
    );
  }

  /** What follows the macro's name; undefined if there is no such macro. */
  bodyOf(name: string): string | undefined {
    const macro = this.definitions.get(name);
    return macro &&
      this.#unit.textOf(macro).replace(/\\[ \t]*(\r\n|\r|\n)/g, "")
        .slice(name.length);
  }

  /** The parameters of a function-like macro, as they are written. */
  parametersOf(name: string): string[] | undefined {
    const list = /^\(([^)]*)\)/.exec(
      this.bodyOf(name)?.replace(/(?!^)\/\*.*?\*\//gs, " ") ?? "",
    )?.[1];
    return list?.split(",").map((each) => each.trim()).filter(Boolean);
  }

  /** The path of the header that has a declaration or directive. */
  fileOf(cursor: Cursor): string | undefined {
    return this.#unit.positionOf(cursor).file?.path;
  }

  /** Why the macro cannot be a constant, where its form alone shows it. */
  whyNoValue(name: string): string | undefined {
    const body = this.bodyOf(name) ?? "";
    if (body.startsWith("(")) return "function-like macro";
    if (body.trim() === "") return "macro with no value";
    // Clang would say so too, but each such macro costs it another parse.
    return this.isBalanced(name) ? undefined : "macro with unbalanced brackets";
  }

  /** False where the macro plainly opens more brackets than it closes, or fewer. */
  isBalanced(name: string): boolean {
    const body = this.bodyOf(name) ?? "";
    return /["'/]/.test(body) ||
      body.split(/[{([]/).length === body.split(/[})\]]/).length;
  }

  /** The identifier that the macro expands to, if that is all it does. */
  renamed(name: string, seen: readonly string[] = []): string | undefined {
    const body = this.bodyOf(name);
    if (body === undefined || seen.includes(name)) return name;
    if (body.startsWith("(")) return seen.length > 0 ? name : undefined;
    const next = /^\s+([\w$]+)\s*$/.exec(body)?.[1];
    return next && this.renamed(next, [...seen, name]);
  }
}
