/**
 * Typed arrays go to C as addresses, which is fastest when a loop passes the same
 * one. Where a parameter keeps getting another, looking each up costs a second call,
 * so the function is bound again with Deno's `"buffer"` in that place.
 *
 * @module
 */

import { Code } from "../codegen/code.ts";
import type { ArrayParameter } from "../types/scalars/scalar.ts";
import { emitNativeCall } from "./isolate.ts";

/** The second binding of one function. The first parameter to ask gets it. */
export class ByBuffer {
  /** Takes the same arguments as the first binding, but an array for one address. */
  call: unknown = undefined;

  constructor(
    readonly bind: (definition: Deno.ForeignFunction) => unknown,
    readonly definition: Deno.ForeignFunction,
  ) {}

  /** Lets the parameter at `index` ask for it. */
  offerTo(parameter: ArrayParameter, index: number): void {
    parameter.askToPassArrays = (): boolean =>
      this.call === undefined && this.#bindFor(index);
  }

  #bindFor(index: number): boolean {
    const parameters = this.definition.parameters.with(index, "buffer");
    let native;
    try {
      native = this.bind({ ...this.definition, parameters });
    } catch {
      // The library is closed, or permission was revoked. Addresses still serve.
      return false;
    }
    const code = new Code(), args = parameters.map(() => code.name("raw"));
    const call = emitNativeCall(code, native, this.definition, args);
    code.line(`return (${args.join(", ")}) => ${call};`);
    this.call = code.run("call");
    return true;
  }
}
