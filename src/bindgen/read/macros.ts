import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import type { TranslationUnit } from "../clang/unit.ts";
import {
  type Definition,
  limitPassedBy,
  MOST_DEPTH,
  tokensOf,
} from "./budget.ts";

/** The last definition of each macro, including those that were undefined again. */
export class Macros {
  readonly definitions: ReadonlyMap<string, Cursor>;
  readonly #unit: TranslationUnit;
  readonly #bodies = new Map<string, string>();
  readonly #tokenised = new Map<string, Definition>();
  readonly #limits = new Map<string, string | undefined>();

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
    if (macro !== undefined && !this.#bodies.has(name)) {
      const text = this.#unit.textOf(macro).replace(
        /\\[ \t]*(\r\n|\r|\n)/g,
        "",
      );
      this.#bodies.set(name, text.slice(name.length));
    }
    return this.#bodies.get(name);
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

  /** The limit that a use of the macro passes, if any. Clang must not expand such a macro. */
  limitPassedBy(name: string): string | undefined {
    if (!this.#limits.has(name)) {
      const args = this.parametersOf(this.renamed(name) ?? name)
        ?.map((_, i) => `holdfast_${i}_`);
      const use = args ? `${name}(${args})` : name;
      this.#limits.set(
        name,
        limitPassedBy(use, (each) => this.#definitionOf(each), this.#limits),
      );
    }
    return this.#limits.get(name);
  }

  #definitionOf(name: string): Definition | undefined {
    if (this.definitions.has(name) && !this.#tokenised.has(name)) {
      const parameters = this.parametersOf(name);
      const tokens = tokensOf(this.bodyOf(name)!);
      this.#tokenised.set(name, {
        parameters,
        tokens: parameters ? tokens.slice(tokens.indexOf(")") + 1) : tokens,
      });
    }
    return this.#tokenised.get(name);
  }

  /** Why the macro cannot be a constant, where its form alone shows it. */
  whyNoValue(name: string): string | undefined {
    const body = this.bodyOf(name) ?? "", limit = this.limitPassedBy(name);
    if (limit !== undefined) return limit;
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
    if (seen.length > MOST_DEPTH) return undefined;
    if (body.startsWith("(")) return seen.length > 0 ? name : undefined;
    const next = /^\s+([\w$]+)\s*$/.exec(body)?.[1];
    return next && this.renamed(next, [...seen, name]);
  }
}
