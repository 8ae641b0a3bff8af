import type { Code } from "../../codegen/code.ts";
import type { Site } from "../../errors/site.ts";
import { allocate, copyBytes } from "../../memory/allocate.ts";
import type { Block } from "../../memory/block.ts";
import { locateForeign } from "../../memory/foreign.ts";
import {
  decodeText,
  readUnit,
  type Unit,
  Utf8Reader,
} from "../../memory/text/decode.ts";
import { allocateText, pushUtf8 } from "../../memory/text/encode.ts";
import type { Type } from "../model.ts";
import { integerType, plainChar } from "../scalars/integer.ts";
import type {
  Accepted,
  CallContext,
  DecodeContext,
  Length,
} from "../scalars/scalar.ts";
import {
  Address,
  emitByOwner,
  emitReference,
  type Reference,
  referenceTo,
} from "./address.ts";
import { copyText } from "./literals.ts";
import { PointerInput } from "./pointer_input.ts";
import { hasByteLength, isNumeric, PointerTo } from "./pointer_type.ts";
import { memoryHooks } from "../../memory/hooks.ts";

const char32 = integerType("char32_t", 4, false, "number");

/** A pointer to NUL-terminated text, which reads as a string. */
export class Text extends Address {
  readonly unit: Unit & number;
  readonly #input: PointerInput;
  /** UTF-32 is `wchar_t`, which may be signed, or `char32_t`. */
  readonly #unsignedInput: PointerInput | undefined;
  #writable: CharPointer | undefined;

  /** @param target The type of one code unit. */
  constructor(readonly target: Type) {
    super();
    this.unit = target.size as Unit & number;
    this.#input = new PointerInput(target, 0, "a string, ");
    if (this.unit === 4) this.#unsignedInput = new PointerInput(char32, 0);
  }

  get representation(): string {
    return `${this.target.representation}*`;
  }

  get writable(): CharPointer {
    if (this.target === plainChar) return charPointer;
    return this.#writable ??= new CharPointer(this.target);
  }

  override get holdsText(): boolean {
    return true;
  }

  spell(declarator: string): string {
    return `const ${this.target.spell(`*${declarator}`)}`;
  }

  /** Checks a value, but not that it ends in NUL. */
  #unterminated(value: unknown, site: Site): Reference {
    if (typeof value !== "object") {
      throw site.mismatch(value, "a string or null");
    }
    const input = this.#unsignedInput?.takes(value)
      ? this.#unsignedInput
      : this.#input;
    return input.reference(value, site, 0);
  }

  reference(value: unknown, site: Site): Reference {
    if (typeof value === "string") {
      return referenceTo(allocateText(value, this.unit, site));
    }
    const reference = this.#unterminated(value, site);
    if (!this.#isTerminated(reference)) {
      throw site.mismatch(
        value,
        "text that ends in NUL",
        "add a zero, or declare it with c.in if C is given the length",
      );
    }
    return reference;
  }

  /** As `reference`, for text that C may be told the `length` of. */
  countedReference(
    value: unknown,
    length: unknown,
    declared: boolean,
    site: Site,
  ): Reference {
    const counted = declared || hasByteLength(value, length);
    if (!counted) return this.reference(value, site);
    if (typeof value === "string") {
      return referenceTo(allocateText(value, 1, site, true));
    }
    const reference = this.#unterminated(value, site);
    const { block, address } = reference;
    if (!block?.bounded) return reference;
    // C may keep the address, or return one that is measured from it.
    const inside = isNumeric(length) && length > 0 &&
      length <= block.end - block.offsetOf(address);
    // C may ignore the length, as many functions do with -1 or 0, and look for the end.
    return inside ? reference : this.#terminated(reference);
  }

  /** Checks a callback's result. Text with no NUL is copied, as C may get its length apart. */
  emitResult(code: Code, value: string, site: Site): Accepted {
    const result = (value: unknown): Reference =>
      typeof value === "string"
        ? this.reference(value, site)
        : this.#terminated(this.#unterminated(value, site));
    return emitReference(code, code.call(result, value));
  }

  /** `reference`, or if its text has no NUL, a copy that ends in one. */
  #terminated(reference: Reference): Reference {
    if (this.#isTerminated(reference)) return reference;
    const block = reference.block!, { unit } = this;
    const offset = block.offsetOf(reference.address);
    const size = Math.floor((block.end - offset) / unit) * unit;
    const copy = allocate(size + unit, unit);
    copyBytes(copy.view, copy.start, block.view, offset, size);
    return referenceTo(copy);
  }

  /** NULL, and memory whose end is not known, count as terminated. */
  #isTerminated({ block, address }: Reference): boolean {
    if (!block?.bounded) return true;
    const { view, base, end } = block, { unit } = this;
    for (let at = Number(address - base); at + unit <= end; at += unit) {
      if (readUnit(view, at, unit) === 0) return true;
    }
    return false;
  }

  override emitArgument(
    code: Code,
    value: string,
    site: Site,
    context: CallContext,
    length?: Length,
  ): Accepted {
    const type = code.constant(this, "type"), at = code.constant(site, "site");
    const reference = length === undefined || this.unit !== 1
      ? `${type}.reference(${value}, ${at})`
      : `${type}.countedReference(${value}, ${length.value}, ${length.declared}, ${at})`;
    // Scratch memory lasts only for a blocking call, and cannot be guarded.
    const needsOwnMemory = context.nonblocking || context.textEscapes ||
      memoryHooks.allocate;
    if (this.unit !== 1 || needsOwnMemory) {
      return emitReference(code, reference);
    }
    const pushed = code.define(
      "pushed",
      `typeof ${value} === "string" ? ${code.call(pushUtf8, value)} : -1`,
    );
    const raw = code.variable("raw"), block = code.variable("block", "null");
    code.line(
      `if (${pushed} >= 0) ${raw} = BigInt.asUintN(64, ${context.useScratch()} + BigInt(${pushed} | 0));`,
      `else ({ address: ${raw}, block: ${block} } = ${reference});`,
    );
    return { raw, block };
  }

  override emitDecode(
    code: Code,
    raw: string,
    site: Site,
    context: DecodeContext,
  ): string {
    const at = code.constant(site, "site");
    const decode = (owner: string): string =>
      code.call(decodeAt, raw, owner, this.unit, at);
    const foreign = this.unit === 1
      ? `${code.constant(new Utf8Reader(site), "reader")}.read(${raw})`
      : decode("null");
    return emitByOwner(code, context, foreign, decode);
  }
}

function decodeAt(
  address: bigint,
  owner: Block | null,
  unit: Unit,
  site: Site,
): string | null {
  if (address === 0n) return null;
  const { block, offset } = owner === null
    ? locateForeign(address, 0)
    : { block: owner, offset: Number(address - owner.base) };
  return decodeText(block, offset, unit, site);
}

/** A `char *` that, as an argument, also takes a string and gives C a copy. */
export class CharPointer extends PointerTo {
  protected override makeInput(): PointerInput {
    return new PointerInput(this.target, 0, "a string, ");
  }

  override reference(value: unknown, site: Site): Reference {
    return typeof value === "string"
      ? referenceTo(allocateText(value, this.target.size, site))
      : super.reference(value, site);
  }

  override emitLiteral(code: Code, value: string, site: Site): string {
    const unit = code.constant(this.target, "type");
    const copy = code.call(copyText, value, unit, code.constant(site, "site"));
    return code.define(
      "pointer",
      `typeof ${value} === "string" ? ${copy} : ${value}`,
    );
  }
}

/** The type of a prototype's `char *` parameter. */
export const charPointer: CharPointer = new CharPointer(plainChar);

/** The type of a prototype's `LPWSTR` parameter. */
export const wideCharPointer: CharPointer = new CharPointer(
  integerType("WCHAR", 2, false, "number"),
);

/** `const char32_t *`. */
export const string32: Text = new Text(char32);
