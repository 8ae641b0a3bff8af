import { claimIdentifier } from "../emit/syntax.ts";
import type { InlineBody, LibrarySymbol, Type } from "../model.ts";
import { atom, type Js, property } from "./code.ts";
import type { Declarations } from "./declarations.ts";
import { isSame } from "./shapes.ts";
import { SUPPORT_NAMES } from "./support.ts";

/** What a body may refer to. */
export interface Globals {
  readonly declarations: Declarations;
  /** The symbol of a function or variable of the header; it refuses if there can be none. */
  symbolOf(name: string): LibrarySymbol;
}

/** A parameter or local variable. Its name is settled last, once its uses are known. */
export interface Variable {
  readonly read: Js;
  readonly write: Js;
  /** `let name` or `const name`. */
  readonly declaration: string;
  readonly parameter: string;
}

const MARK = /\uE000([a-z])(\d+);/g;

/** What one body has used so far: variables, descriptors and symbols. */
export class BodyScope {
  readonly #globals: Globals;
  readonly #names: string[] = [];
  readonly #types: Type[] = [];
  readonly #symbols: LibrarySymbol[] = [];
  readonly #temporaries: Variable[] = [];

  constructor(globals: Globals) {
    this.#globals = globals;
  }

  get declarations(): Declarations {
    return this.#globals.declarations;
  }

  /** A new variable, named like `name`. */
  variable(name: string): Variable {
    // `quote` escapes this character, so that no literal can look like a mark.
    const mark = (use: string): string =>
      `\uE000${use}${this.#names.length - 1};`;
    this.#names.push(name);
    return {
      read: atom(mark("r")),
      write: atom(mark("w")),
      declaration: mark("d"),
      parameter: mark("p"),
    };
  }

  /** A variable for a value that an expression needs twice. */
  temporary(): Variable {
    this.#temporaries.push(this.variable("value"));
    return this.#temporaries.at(-1)!;
  }

  /** The descriptor of `type`. */
  descriptor(type: Type): Js {
    const index = this.#types.findIndex((known) => isSame(known, type));
    return atom(`\uE000t${index < 0 ? this.#types.push(type) - 1 : index};`);
  }

  /** A function or variable of the header, and the expression for it. */
  symbol(name: string): { symbol: LibrarySymbol; js: Js } {
    const symbol = this.#globals.symbolOf(name);
    const mark = `\uE000s${this.#symbols.push(symbol) - 1};`;
    return { symbol, js: property(atom(mark), symbol.name) };
  }

  /** The body, with only what its final text still uses. */
  finish(
    parameters: readonly Variable[],
    statements: readonly string[],
  ): InlineBody {
    const text = statements.join("\n");
    const marks = new Set(text.match(MARK));
    const has = (use: string, index: number): boolean =>
      marks.has(`\uE000${use}${index};`);
    const taken = new Set([...SUPPORT_NAMES, "c", "Pointer", "Error"]);
    const names = this.#names.map((name, i) =>
      claimIdentifier(
        (has("r", i) ? "" : "_") + name.replace(/^_+(?=[a-z])/i, ""),
        taken,
      )
    );
    const types: Type[] = [];
    const settle = (line: string): string =>
      line.replace(MARK, (_, use, i) => {
        if (use === "s") return "s";
        if (use === "d") return `${has("w", i) ? "let" : "const"} ${names[i]}`;
        if (use !== "t") return names[i];
        if (!types.includes(this.#types[i])) types.push(this.#types[i]);
        return `\0${types.indexOf(this.#types[i])}\0`;
      });
    const temporaries = this.#temporaries.filter(({ write }) =>
      marks.has(write.text)
    )
      .map(({ declaration }) => `${declaration}: Untyped;`);
    const symbols = this.#symbols.filter((_, i) => has("s", i));
    return {
      parameters: parameters.map(({ parameter }) => settle(parameter)),
      lines: [...temporaries, ...statements].map(settle),
      types,
      needs: [...new Set(symbols.map(({ name }) => name))],
      standalone: symbols.every(({ inline }) => inline?.standalone),
    };
  }
}
