import { evaluate } from "./evaluate.ts";

let compiled = 0;

/**
 * V8 caches no source that has a tagged template. Its cache would keep code long
 * after its last use, and share type feedback between equal sources.
 */
const UNCACHED = "() => String.raw``;";

/**
 * Builds a piece of JS. Everything that comes from a user, names included, goes
 * in through {@linkcode Code.constant} and is never part of the text.
 */
export class Code {
  readonly #lines: string[] = [];
  readonly #outlined: string[] = [];
  readonly #constants = new Map<unknown, string>();
  readonly #uses = new Map<string, number>();
  #indent = "";

  /** A fresh identifier that starts with `hint`. */
  name(hint: string): string {
    const uses = this.#uses.get(hint) ?? 0;
    this.#uses.set(hint, uses + 1);
    return `${hint}_${uses}`;
  }

  /** The identifier under which the code can use `value`. */
  constant(value: unknown, hint: string): string {
    let name = this.#constants.get(value);
    if (name === undefined) this.#constants.set(value, name = this.name(hint));
    return name;
  }

  /** An expression that calls one of our own functions. */
  call(helper: CallableFunction, ...args: (string | number)[]): string {
    return `${this.constant(helper, helper.name)}(${args.join(", ")})`;
  }

  /** Adds statements, one a line. */
  line(...lines: string[]): void {
    for (const line of lines) this.#lines.push(this.#indent + line);
  }

  /** Evaluates `expression` now, and gives the identifier of its value. */
  define(hint: string, expression: string): string {
    const name = this.name(hint);
    this.line(`const ${name} = ${expression};`);
    return name;
  }

  /** Declares a variable. */
  variable(hint: string, initial?: string): string {
    const name = this.name(hint);
    this.line(`let ${name}${initial === undefined ? "" : ` = ${initial}`};`);
    return name;
  }

  /** Adds `header { ... }`, with what `body` adds inside. */
  block(header: string, body: () => void, footer = "}"): void {
    this.line(`${header} {`);
    this.#indent += "  ";
    body();
    this.#indent = this.#indent.slice(2);
    this.line(footer);
  }

  /**
   * Adds a function of `parameters` ahead of all other code, and gives its name. V8 inlines
   * only small functions, so a wrapper keeps its less common paths in these.
   */
  outline(hint: string, body: () => string, parameters = "value"): string {
    const name = this.name(hint), indent = this.#indent, start = this.position;
    this.#indent = "";
    this.block(
      `const ${name} = (${parameters}) =>`,
      () => this.line(`return ${body()};`),
      "};",
    );
    this.#outlined.push(...this.#lines.splice(start));
    this.#indent = indent;
    return name;
  }

  /** The position of the next line, for {@linkcode Code.enclose}. */
  get position(): number {
    return this.#lines.length;
  }

  /** Runs `before` ahead of the lines since `position`, and `always` in a `clause` after them. */
  enclose(
    position: number,
    before: string[],
    always: string[],
    clause = "finally",
  ): void {
    const body = this.#lines.splice(position);
    this.line(...before);
    if (always.length === 0) {
      this.#lines.push(...body);
      return;
    }
    this.line("try {");
    for (const line of body) this.#lines.push(`  ${line}`);
    this.block(`} ${clause}`, () => this.line(...always));
  }

  /** The source so far. */
  toString(): string {
    return [...this.#outlined, ...this.#lines].join("\n");
  }

  /** Runs the code and gives what it returns. */
  run<T>(kind: string): T {
    // Under any scheme but a few, `deno test --coverage` warns that it has no such file.
    const source =
      `"use strict";\n${this}\n${UNCACHED}\n//# sourceURL=data:holdfast,${kind}-${compiled++}`;
    return evaluate(source, this.#constants.values(), this.#constants.keys());
  }
}

/** The expression `offset + distance`. */
export function plus(offset: string, distance: number): string {
  return distance === 0 ? offset : `${offset} + ${distance}`;
}
