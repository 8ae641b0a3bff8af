/**
 * The fast path of a variadic function. Each frequent kind of call gets a small
 * generated function, which recognises it and passes any other call on.
 *
 * The first few form a chain. Every call in it has one target for good, so V8 can
 * inline all of it. Later formats are looked up in a table at the end of the chain,
 * where those that need the same types share one function.
 *
 * @module
 */

import { Code } from "../../codegen/code.ts";
import { SignatureCache } from "../signature_cache.ts";
import type { Wrapper } from "../wrapper.ts";
import { MOST_FORMATS } from "./format_parameter.ts";
import { emitIsLike, kindOf, likenessOf } from "./inference.ts";

/** A longer chain would be no faster than inferring the types. */
const LONGEST_CHAIN = 8;
/** With formats it is shorter, because every call that uses the table passes through it. */
const LONGEST_CHAIN_OF_FORMATS = 2;

/** Where a function of the chain finds the next one. */
interface Link {
  next: Wrapper | undefined;
}

/** The shortcuts of one variadic function. */
export class Shortcuts {
  /** The start of the chain, which is the function that the program calls. */
  readonly entry: Wrapper;
  #last: Link = { next: undefined };
  #length = 0;
  readonly #byFormat = new Map<string, Wrapper>();
  readonly #byTypes = new SignatureCache<Wrapper>();

  /**
   * @param fixedCount How many JS arguments come before the extras.
   * @param general Makes any call that no shortcut recognises.
   */
  constructor(
    name: string,
    readonly fixedCount: number,
    readonly general: Wrapper,
  ) {
    this.entry = compile(fixedCount, (code) => this.#emitPassOn(code));
    Object.defineProperty(this.entry, "name", { value: name });
  }

  /** Sends calls like `sample`, with the same `format` if one is given, to `wrapper`. */
  add(sample: readonly unknown[], wrapper: Wrapper, format?: string): void {
    if (format === undefined) {
      if (this.#length < LONGEST_CHAIN) this.#addToChain(sample, wrapper);
    } else if (this.#length < LONGEST_CHAIN_OF_FORMATS) {
      this.#addToChain(sample, wrapper, format);
    } else {
      this.#addToTable(sample, wrapper, format);
    }
  }

  #addToChain(
    sample: readonly unknown[],
    wrapper: Wrapper,
    format?: string,
  ): void {
    const previous = this.#last;
    this.#last = { next: undefined };
    this.#length++;
    previous.next = compile(sample.length, (code, names) => {
      this.#emitShortcut(code, names, sample, wrapper, format);
      const given = format === undefined
        ? undefined
        : names[this.fixedCount - 1];
      this.#emitPassOn(code, given);
    });
  }

  #addToTable(
    sample: readonly unknown[],
    wrapper: Wrapper,
    format: string,
  ): void {
    const extras = sample.slice(this.fixedCount).map(likenessOf);
    const shared = this.#byTypes.at(wrapper).atEach(extras);
    shared.value ??= compile(sample.length, (code, names) => {
      this.#emitShortcut(code, names, sample, wrapper);
      const general = code.constant(this.general, "general");
      code.line(`return ${general}(...arguments);`);
    });
    if (this.#byFormat.size >= MOST_FORMATS) this.#byFormat.clear();
    this.#byFormat.set(format, shared.value);
  }

  /** Calls `wrapper` if the arguments, which are `names`, are like `sample`. */
  #emitShortcut(
    code: Code,
    names: readonly string[],
    sample: readonly unknown[],
    wrapper: Wrapper,
    format?: string,
  ): void {
    const { fixedCount } = this;
    const tests = [`arguments.length === ${sample.length}`];
    if (format !== undefined) {
      const known = code.constant(format, "format");
      tests.push(`${names[fixedCount - 1]} === ${known}`);
    }
    const values = names.map((name, i) => {
      if (i < fixedCount) return name;
      tests.push(emitIsLike(code, name, sample[i]));
      return kindOf(sample[i]) === "cast" ? `${name}.value` : name;
    });
    code.block(`if (${tests.join(" && ")})`, () => {
      const callee = code.constant(wrapper, "wrapper");
      code.line(`return ${callee}(${values.join(", ")});`);
    });
  }

  /** Passes the call down the chain. `format` names the argument, if there is one. */
  #emitPassOn(code: Code, format?: string): void {
    const link = code.constant(this.#last, "link");
    const general = code.constant(this.general, "general");
    const atEnd = format === undefined
      ? general
      : `(${
        code.constant(this.#byFormat, "table")
      }.get(${format}) ?? ${general})`;
    code.line(
      `if (${link}.next === undefined) return ${atEnd}(...arguments);`,
      `return ${link}.next(...arguments);`,
    );
  }
}

/** A function of `count` named arguments. */
function compile(
  count: number,
  emitBody: (code: Code, names: string[]) => void,
): Wrapper {
  const code = new Code();
  const names = Array.from({ length: count }, () => code.name("argument"));
  code.block(
    `return { variadic(${names.join(", ")})`,
    () => emitBody(code, names),
    "} }.variadic;",
  );
  return code.run("variadic");
}
