/**
 * V8 aborts the process if it has to discard optimised code that is in the middle
 * of a fast call with a result ("Lazy deopt after a fast API call with return value
 * is unsupported"). Any callback can cause that, by changing something that the
 * code took to be constant. So while C can call back, such calls are made from a
 * function that assumes nothing, and that V8 will not inline into one that does.
 *
 * @module
 */

import { Code } from "../codegen/code.ts";
import { blocking } from "../lifetime/calls.ts";

type Native = (...args: unknown[]) => unknown;

/** Each takes at least 5 bytes of bytecode, and V8 inlines no function above 460. */
const BALLAST_CALLS = 256;

/** Gives an expression that calls one of Deno's functions. */
export function emitNativeCall(
  code: Code,
  native: unknown,
  { result }: Deno.ForeignFunction,
  args: readonly string[],
): string {
  const list = `(${args.join(", ")})`;
  const direct = code.constant(native, "native") + list;
  if (result === "void") return direct;
  const calls = code.constant(blocking, "blocking");
  const isolated = code.constant(new Isolated(native, args.length), "isolated");
  return `${calls}.reentrant ? ${isolated}.call${list} : ${direct}`;
}

/** One of Deno's functions, called from a frame of its own. */
class Isolated {
  #call: Native | undefined;

  constructor(readonly native: unknown, readonly arity: number) {}

  /** Made on first use: most programs never have a callback. */
  get call(): Native {
    return this.#call ??= this.#compile();
  }

  #compile(): Native {
    const code = new Code();
    const native = code.constant(this.native, "native");
    const args = Array.from(
      { length: this.arity },
      () => code.name("raw"),
    );
    code.block(`return function isolated(${args.join(", ")})`, () => {
      code.block("if (arguments.length < 0)", () => {
        code.line("// Never runs: it makes the function too large to inline.");
        code.line(`${native}(); `.repeat(BALLAST_CALLS));
      });
      code.line(`return ${native}(${args.join(", ")});`);
    }, "};");
    return code.run("isolated");
  }
}
