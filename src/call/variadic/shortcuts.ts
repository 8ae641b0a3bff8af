/**
 * The fast path of a variadic function. Each frequent kind of call gets a small
 * generated function, which recognises it and passes any other call to the next.
 * Every call in this chain has one target for good, so V8 can inline all of it.
 *
 * @module
 */

import { Code } from "../../codegen/code.ts";
import type { Wrapper } from "../wrapper.ts";
import { emitIsLike, kindOf } from "./inference.ts";

/** A longer chain would be no faster than inferring the types. */
const MOST_SHORTCUTS = 8;

/** Where a function of the chain finds the next one. */
interface Link {
  next: Wrapper | undefined;
}

/** The chain of one variadic function. */
export class Shortcuts {
  /** The start of the chain, which is the function that the program calls. */
  readonly entry: Wrapper;
  #last: Link = { next: undefined };
  #count = 0;

  /**
   * @param fixedCount How many JS arguments come before the extras.
   * @param general Makes any call that no shortcut recognises.
   */
  constructor(
    name: string,
    readonly fixedCount: number,
    readonly general: Wrapper,
  ) {
    this.entry = this.#compile(new Code(), fixedCount, () => {});
    Object.defineProperty(this.entry, "name", { value: name });
  }

  /** Sends calls like `sample`, with the same `format` if one is given, to `wrapper`. */
  add(sample: readonly unknown[], wrapper: Wrapper, format?: string): void {
    if (this.#count++ >= MOST_SHORTCUTS) return;
    const code = new Code(), previous = this.#last, { fixedCount } = this;
    this.#last = { next: undefined };
    previous.next = this.#compile(code, sample.length, (names) => {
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
    });
  }

  #compile(
    code: Code,
    count: number,
    emitShortcut: (names: string[]) => void,
  ): Wrapper {
    const names = Array.from({ length: count }, () => code.name("argument"));
    const link = code.constant(this.#last, "link");
    const general = code.constant(this.general, "general");
    code.block(`return { variadic(${names.join(", ")})`, () => {
      emitShortcut(names);
      code.line(
        `if (${link}.next === undefined) return ${general}(...arguments);`,
        `return ${link}.next(...arguments);`,
      );
    }, "} }.variadic;");
    return code.run("variadic");
  }
}
