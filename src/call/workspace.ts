import { shorten } from "../errors/brief.ts";
import { roundUp } from "../abi/shape.ts";
import { type Code, plus } from "../codegen/code.ts";
import type { Site } from "../errors/site.ts";
import { Call } from "../lifetime/calls.ts";
import { allocate } from "../memory/allocate.ts";
import {
  scratch,
  SCRATCH_SIZE,
  scratchBlock,
  scratchView,
} from "../memory/scratch.ts";
import type { CallContext } from "../types/scalars/scalar.ts";
import type { RawPlace } from "./routes/transfer.ts";

/** What is known about a call before its arguments are prepared. */
export type CallTraits = Pick<
  CallContext,
  "nonblocking" | "portable" | "callsBack" | "textEscapes"
>;

/**
 * The temporary memory and clean-up of one generated function. A blocking call
 * uses the scratch stack, and a nonblocking one memory of its own.
 */
export class Workspace implements CallContext {
  readonly nonblocking: boolean;
  readonly portable: boolean;
  readonly callsBack: boolean;
  readonly textEscapes: boolean;
  readonly #code: Code;
  readonly #start: number;
  readonly #declarations: string[] = [];
  readonly #cleanups: string[] = [];
  /** For a blocking call, the identifier of its start on the scratch stack; else of its block. */
  readonly #memory: string;
  /** For a nonblocking call, the identifier of its `Call`. */
  readonly pending: string;
  #size = 0;
  #used = false;

  /** Covers the lines that `code` gets from now until {@linkcode Workspace.close}. */
  constructor(code: Code, traits: CallTraits) {
    this.nonblocking = traits.nonblocking;
    this.portable = traits.portable;
    this.callsBack = traits.callsBack;
    this.textEscapes = traits.textEscapes;
    this.#code = code;
    this.#start = code.position;
    this.#memory = code.name(this.nonblocking ? "memory" : "top");
    this.pending = code.name("pending");
  }

  /** For a nonblocking call, the identifier of its memory's block, if it has any. */
  get ownBlock(): string | undefined {
    return this.nonblocking && this.#used ? this.#memory : undefined;
  }

  useScratch(): string {
    this.#used = true;
    return this.#code.constant(scratchBlock().base, "scratchBase");
  }

  keep(value: string): void {
    this.#code.line(`${this.pending}.kept.push(${value});`);
  }

  withCleanup(hint: string, cleanup: (variable: string) => string): string {
    const variable = this.#code.name(hint);
    this.#declarations.push(`let ${variable} = null;`);
    this.#cleanups.push(`if (${variable} !== null) ${cleanup(variable)};`);
    return variable;
  }

  /** Room for `size` bytes, aligned to 16 and not zeroed. */
  reserve(size: number): RawPlace {
    const code = this.#code, at = this.#size;
    this.#used = true;
    this.#size += roundUp(size, 16);
    if (this.nonblocking) {
      return {
        view: `${this.#memory}.view`,
        offset: plus(`${this.#memory}.start`, at),
      };
    }
    return {
      view: code.constant(scratchView, "scratchView"),
      offset: plus(this.#memory, at),
    };
  }

  /** An expression for the address of what `reserve` gave. */
  addressOf({ offset }: RawPlace): string {
    return this.nonblocking
      ? `${this.#memory}.addressOf(${offset})`
      : `BigInt.asUintN(64, ${this.useScratch()} + BigInt((${offset}) | 0))`;
  }

  /** The statements that a blocking call must run just before it returns. */
  get release(): string[] {
    if (this.nonblocking || !this.#used) return [];
    return [
      `${this.#code.constant(scratch, "scratch")}.top = ${this.#memory};`,
    ];
  }

  /** Wraps the body in the set-up and clean-up that it turned out to need. */
  close(site: Site): void {
    const code = this.#code, memory = this.#memory, { pending } = this;
    const before = [...this.#declarations], always = [...this.#cleanups];
    if (this.nonblocking) {
      before.push(
        `const ${pending} = ${code.constant(Call, "Call")}.pending();`,
      );
      always.push(`${pending}.finish();`);
      if (this.#used) {
        before.push(
          `const ${memory} = ${code.call(allocate, this.#size, 16)};`,
        );
      }
    } else if (this.#used) {
      const stack = code.constant(scratch, "scratch");
      before.push(`const ${memory} = ${stack}.top;`);
      if (this.#size > 0) {
        const error = code.call(tooDeep, code.constant(site, "site"));
        before.push(
          `if (${memory} > ${SCRATCH_SIZE - this.#size}) throw ${error};`,
          `${stack}.top = ${memory} + ${this.#size};`,
        );
      }
      // V8 makes a `catch` that never runs cheaper than a `finally`.
      const onError = [...this.release, "throw error;"];
      code.enclose(this.#start, [], onError, "catch (error)");
    }
    code.enclose(this.#start, before, always);
  }
}

function tooDeep({ action }: Site): RangeError {
  return new RangeError(
    `Cannot ${
      shorten(action)
    }: the calls under way have used all ${SCRATCH_SIZE} bytes of argument memory; nest fewer, or pass large values by pointer`,
  );
}
