import type { Code } from "../../codegen/code.ts";
import type { Site } from "../../errors/site.ts";
import {
  bufferAddress,
  checkFixedLength,
  RecentBuffer,
} from "../../memory/buffer.ts";
import { ADDRESS, PASSES_AS, type TypedArrayClass } from "../model.ts";
import type { ArrayParameter } from "../scalars/scalar.ts";
import {
  addressOfBuffer,
  isRawData,
  type PointerInput,
} from "./pointer_input.ts";

/** No value has this key: those of types count up from 0, and a `VaList` has -1. */
const NO_KEY = -2;

/** A parameter that gets another array at each call remembers only one in so many. */
const REMEMBER_EVERY = 32;
const REMEMBER_EVERY_BY_BUFFER = 1024;

/** Once it has remembered this many, binding the function again is worth its cost. */
const MANY_REMEMBERED = 256;

/** One pointer parameter of one blocking function. */
export class PointerParameter extends RecentBuffer implements ArrayParameter {
  /** The kind of typed array that has a fast path, if any has. */
  readonly usual: TypedArrayClass | undefined;
  askToPassArrays: (() => boolean) | undefined = undefined;
  /** Whether the call takes an array in place of its address. */
  passesArrays = false;
  #remembered = 0;
  /** Counts down the arrays that are looked up without being remembered. */
  untilRemembering = 0;
  /** The key of the last pointer of another type that was fit, such as to a derived struct. */
  otherKey = NO_KEY;

  constructor(
    readonly input: PointerInput,
    readonly site: Site,
    readonly callsBack: boolean,
  ) {
    super();
    const { target } = input;
    this.usual = callsBack
      ? undefined
      : isRawData(target)
      ? Uint8Array
      : target.part.typedArrays[0];
  }

  /**
   * Gives an expression for the address of `value`, which is not the expected
   * pointer. It is undefined for an array that goes to Deno as it is.
   */
  emitAddressOf(code: Code): string {
    const { room, target } = this.input,
      self = code.constant(this, "parameter");
    const long = `value.length >= ${
      Math.max(1, Math.ceil(room / (target.part.size || 1)))
    }`;
    code.line(
      `if (value === ${self}.array && ${long}) return ${self}.address;`,
    );
    if (this.usual !== undefined) {
      const Usual = code.constant(this.usual, "TypedArray");
      code.line(
        `if (ArrayBuffer.isView(value) && value instanceof ${Usual} && ${long} && ${self}.untilRemembering-- > 0) {`,
        `  return ${self}.passesArrays === true ? undefined : ${
          code.call(bufferAddress, "value")
        };`,
        "}",
      );
    }
    const key = code.constant(PASSES_AS, "PASSES_AS");
    const address = `value[${
      code.constant(ADDRESS, "ADDRESS")
    }](${room}, ${self}.site)`;
    return `value?.[${key}] === ${self}.otherKey ? ${address} : ${self}.addressOf(value)`;
  }

  addressOf(value: unknown): bigint {
    if (value === null) return 0n;
    const { input, site } = this;
    const buffer = input.buffer(value, site);
    if (buffer === undefined) {
      const passable = input.passable(value, site);
      this.otherKey = passable[PASSES_AS];
      return passable[ADDRESS](input.room, site);
    }
    if (this.callsBack) checkFixedLength(buffer.buffer, site);
    const address = addressOfBuffer(buffer, input.room);
    // An empty array's address is a stand-in, and a resizable one may grow.
    if (buffer.byteLength > 0) this.remember(buffer, address);
    if (!this.passesArrays && ++this.#remembered === MANY_REMEMBERED) {
      this.passesArrays = this.askToPassArrays?.() ?? false;
    }
    this.untilRemembering = this.passesArrays
      ? REMEMBER_EVERY_BY_BUFFER
      : REMEMBER_EVERY;
    return address;
  }
}
