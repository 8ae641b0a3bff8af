import {
  bufferAddress,
  checkFixedLength,
  RecentBuffer,
} from "../../memory/buffer.ts";
import type { Site } from "../../errors/site.ts";
import {
  Address,
  emitByOwner,
  emitReference,
  type Reference,
} from "./address.ts";
import type { Code } from "../../codegen/code.ts";
import {
  ADDRESS,
  checkedType,
  PASSES_AS,
  representationKey,
  type Type,
} from "../model.ts";
import { pointerInto } from "./pointer_base.ts";
import { addressOfBuffer, isRawData, PointerInput } from "./pointer_input.ts";
import type {
  Accepted,
  CallContext,
  DecodeContext,
} from "../scalars/scalar.ts";

/** `T *`. */
export class PointerTo extends Address {
  #target: Type | (() => unknown);
  #input: PointerInput | undefined;

  /** @param target A descriptor, or a function that will give one. */
  constructor(target: unknown) {
    super();
    this.#target = typeof target === "function"
      ? target as () => unknown
      : checkedTarget(target);
  }

  get target(): Type {
    if (typeof this.#target === "function") {
      this.#target = checkedTarget(this.#target());
    }
    return this.#target;
  }

  get representation(): string {
    return `${this.target.representation}*`;
  }

  protected get input(): PointerInput {
    return this.#input ??= this.makeInput();
  }

  protected makeInput(): PointerInput {
    return new PointerInput(this.target);
  }

  spell(declarator: string): string {
    return this.target.spell(`*${declarator}`);
  }

  reference(value: unknown, site: Site): Reference {
    return this.input.reference(value, site);
  }

  override emitArgument(
    code: Code,
    value: string,
    site: Site,
    context: CallContext,
  ): Accepted {
    const { input } = this;
    const at = code.constant(site, "site");
    if (context.nonblocking) {
      const rules = code.constant(input, "input");
      const reference = `${rules}.reference(${value}, ${at}, ${input.room})`;
      return { ...emitReference(code, reference), keeper: value };
    }
    const key = `${value}?.[${code.constant(PASSES_AS, "PASSES_AS")}]`;
    const matches = input.target.representation === "void"
      ? `${key} !== undefined`
      : `${key} === ${representationKey(input.target)}`;
    const address = code.constant(ADDRESS, "ADDRESS");
    const parameter = new PointerParameter(input, site, context.callsBack);
    const other = code.outline(
      "otherAddress",
      () => parameter.emitAddressOf(code),
    );
    const raw = code.define(
      "raw",
      `${matches} ? ${value}[${address}](${input.room}, ${at}) : ${other}(${value})`,
    );
    return { raw, keeper: value };
  }

  override emitDecode(
    code: Code,
    raw: string,
    _site: Site,
    context: DecodeContext,
  ): string {
    const type = code.constant(this.target, "type");
    // A field's class is made on first use: types may refer to each other.
    const pointers = context.callee === undefined
      ? `(${type}.pointerClass ?? ${type}.pointers())`
      : code.constant(this.target.pointers(), "Pointer");
    return emitByOwner(
      code,
      context,
      `${pointers}.foreign(${raw})`,
      (owner) => code.call(pointerInto, type, owner, raw),
    );
  }
}

function checkedTarget(target: unknown): Type {
  return checkedType(target, "declare a pointer", "the target");
}

/** A parameter that gets another array at each call remembers only one in so many. */
const REMEMBER_EVERY = 32;

/** One pointer parameter of one blocking function. */
class PointerParameter extends RecentBuffer {
  /** Counts down the arrays that are looked up without being remembered. */
  untilRemembering = 0;

  constructor(
    readonly input: PointerInput,
    readonly site: Site,
    readonly callsBack: boolean,
  ) {
    super();
  }

  /** Gives an expression for the address of `value`, which is not the expected pointer. */
  emitAddressOf(code: Code): string {
    const { room, target } = this.input,
      self = code.constant(this, "parameter");
    const long = `value.length >= ${
      Math.max(1, Math.ceil(room / (target.size || 1)))
    }`;
    code.line(
      `if (value === ${self}.array && ${long}) return ${self}.address;`,
    );
    const usual = isRawData(target) ? Uint8Array : target.typedArrays[0];
    if (usual !== undefined && !this.callsBack) {
      code.line(
        `if (ArrayBuffer.isView(value) && value instanceof ${
          code.constant(usual, "TypedArray")
        } && ${long} && ${self}.untilRemembering-- > 0) {`,
        `  return ${code.call(bufferAddress, "value")};`,
        "}",
      );
    }
    return `${self}.addressOf(value)`;
  }

  addressOf(value: unknown): bigint {
    if (value === null) return 0n;
    const { input, site } = this;
    const buffer = input.buffer(value, site);
    if (buffer === undefined) {
      return input.passable(value, site)[ADDRESS](input.room, site);
    }
    if (this.callsBack) checkFixedLength(buffer.buffer, site);
    const address = addressOfBuffer(buffer);
    // An empty array's address is a stand-in, and a resizable one may grow.
    if (buffer.byteLength > 0) this.remember(buffer, address);
    this.untilRemembering = REMEMBER_EVERY;
    return address;
  }
}
