import { listSome } from "../../errors/brief.ts";
import { host } from "../../abi/platform.ts";
import { integerShape } from "../../abi/shape.ts";
import { readWideBits, writeWideBits } from "../../memory/bits.ts";
import { halves, word } from "../../memory/foreign.ts";
import { Site } from "../../errors/site.ts";
import type { Code } from "../../codegen/code.ts";
import { declare, isPointer, type TypedArrayClass } from "../model.ts";
import { type Accepted, type Native, Scalar, typedArrayOf } from "./scalar.ts";

/** What tells one integer type from another. */
export interface IntegerTraits {
  readonly name: string;
  readonly size: number;
  readonly signed: boolean;
  readonly reads: "number" | "bigint";
  /** The number of bits in use; fewer than the size has, for a bitfield. */
  readonly width: number;
  /** Plain `char`, which stands in for both byte types. */
  readonly plain?: boolean;
  /** An enum's members. */
  readonly members?: Readonly<Record<string, number | bigint>>;
  /** Whether it holds flags, and so takes the negative numbers that JS's `|` makes. */
  readonly flags?: boolean;
  /** Whether a bitfield of the type is signed, if that differs. */
  readonly signedBits?: boolean;
}

/** An integer or enum. Its raw value is a number up to 4 bytes, else a bigint. */
export class Integer extends Scalar {
  readonly representation: string;
  readonly members: Readonly<Record<string, number | bigint>> | undefined;

  #usesBit31: boolean | undefined;
  #anySign: Integer | undefined;

  constructor(readonly traits: IntegerTraits) {
    const { size, signed, plain } = traits;
    const name = `${signed ? "i" : "u"}${size * 8}`;
    super(integerShape(size), size > 8 ? undefined : name as Native);
    this.representation = plain ? "char" : name;
    this.members = traits.members;
  }

  override get typedArrays(): readonly TypedArrayClass[] {
    if (this.native === undefined) return [];
    const natural = typedArrayOf(this.native);
    if (this.size > 1) return [natural];
    const signed = this.traits.plain ? [Int8Array] : [];
    return [natural, Uint8Array, Uint8ClampedArray, ...signed];
  }

  override get decodeMayThrow(): boolean {
    return this.size > 4 && this.traits.reads === "number";
  }

  /** The same type for flags: it also takes the negative numbers that JS's `|` makes. */
  get anySign(): Integer {
    return this.#anySign ??= new Integer({ ...this.traits, flags: true });
  }

  spell(declarator: string): string {
    const { name, width, size } = this.traits;
    const spelled = declare(name, declarator);
    return width === size * 8 ? spelled : `${spelled} : ${width}`;
  }

  /** The type of a bitfield of this type. */
  narrowed(width: number): Integer {
    const signed = this.traits.signedBits ?? this.traits.signed;
    return new Integer({ ...this.traits, width, signed });
  }

  emitAccept(code: Code, value: string, site: Site): Accepted {
    const { signed, width } = this.traits;
    const slow = `${code.constant(this, "type")}.convert(${value}, ${
      code.constant(site, "site")
    })`;
    const wrap = signed ? "| 0" : ">>> 0";
    const spare = 32 - width;
    const wrapped = spare <= 0
      ? `${value} ${wrap}`
      : `${value} << ${spare} ${signed ? ">>" : ">>>"} ${spare}`;
    const small = `typeof ${value} === "number" && (${wrapped}) === ${value}`;
    if (this.size <= 4) {
      // The last step also turns -0 into 0, which Deno's cold path insists on.
      return {
        raw: code.define("raw", `(${small} ? ${value} : ${slow}) ${wrap}`),
      };
    }
    const truncate = signed ? "BigInt.asIntN" : "BigInt.asUintN";
    const raw = code.variable("raw");
    code.line(
      `if (${small}) ${raw} = BigInt(${value} ${wrap});`,
      `else if (typeof ${value} === "bigint" && ${truncate}(${width}, ${value}) === ${value}) ${raw} = ${value};`,
      `else ${raw} = ${slow};`,
    );
    return { raw };
  }

  /** The raw value of anything that the fast checks did not pass. */
  convert(value: unknown, site: Site): number | bigint {
    const { signed, width } = this.traits;
    if (width === 64 && Number.isSafeInteger(value)) {
      if (signed || value as number >= 0) return widen(value as number, signed);
    }
    const given = this.#meaningOf(value);
    if (typeof given !== "bigint" && !Number.isInteger(given)) {
      throw this.#notAnInteger(value, site);
    }
    const exact = BigInt(given as number | bigint);
    if (exact !== (signed ? BigInt.asIntN : BigInt.asUintN)(width, exact)) {
      const count = 1n << BigInt(width);
      const least = signed ? -count / 2n : 0n;
      throw site.outOfRange(
        value,
        `from ${least} to ${least + count - 1n}`,
        typeof value === "string"
          ? "that member needs a wider field"
          : `to wrap it on purpose, use ${this.#wrapping(given)}`,
      );
    }
    if (typeof given === "number" && !Number.isSafeInteger(given)) {
      throw site.outOfRange(value, "exact", "beyond 2 ** 53, pass a bigint");
    }
    return this.size > 4 ? exact : Number(exact);
  }

  /** The integer that a member's name, a character or JS's form of flags stands for. */
  #meaningOf(value: unknown): unknown {
    const { members, plain, signed, width } = this.traits;
    if (typeof value === "string" || typeof value === "boolean") {
      if (members && Object.hasOwn(members, `${value}`)) {
        return members[`${value}`];
      }
      const isCharacter = plain && typeof value === "string" &&
        value.length === 1 && value < "\x80";
      return isCharacter ? value.charCodeAt(0) : value;
    }
    const isNegative = typeof value === "number" && value < 0 &&
      (value | 0) === value;
    if (!isNegative || signed || width !== 32) return value;
    this.#usesBit31 ??= this.traits.flags ??
      Object.values(members ?? {}).some((member) => member >= 2 ** 31);
    return this.#usesBit31 ? value >>> 0 : value;
  }

  /** The JS that makes `value` fit as C would. */
  #wrapping(value: unknown): string {
    const { signed, width } = this.traits, isNumber = typeof value === "number";
    if (isNumber && width === 32) return signed ? "value | 0" : "value >>> 0";
    return `BigInt.as${signed ? "Int" : "Uint"}N(${width}, ${
      isNumber ? "BigInt(value)" : "value"
    })`;
  }

  #notAnInteger(value: unknown, site: Site): TypeError {
    const names = Object.keys(this.members ?? {});
    const listed = listSome(
      names,
      typeof value === "string" ? value : undefined,
    );
    return site.mismatch(
      value,
      names.length > 0
        ? `an integer or one of ${listed}`
        : this.traits.plain
        ? "an integer or one ASCII character"
        : "an integer",
      Number.isFinite(value)
        ? "round it first"
        : typeof value === "boolean"
        ? "use Number()"
        : isPointer(value) && this.size === 8
        ? "pass its .address, or its .value for what it points to"
        : undefined,
    );
  }

  override emitDecode(code: Code, raw: string, site: Site): string {
    const { reads, signed } = this.traits;
    if (this.size <= 4) return reads === "number" ? raw : `BigInt(${raw})`;
    if (reads === "bigint") return raw;
    const at = code.constant(site, "site");
    if (this.size > 8) return code.call(exactNumber, raw, at);
    return code.call(signed ? signedNumber : unsignedNumber, raw, at);
  }

  override emitLoad(code: Code, view: string, offset: string): string {
    if (this.native !== undefined) return super.emitLoad(code, view, offset);
    const bits = code.call(readWideBits, view, offset, 0, 128);
    return this.traits.signed ? `BigInt.asIntN(128, ${bits})` : bits;
  }

  override emitStore(
    code: Code,
    view: string,
    offset: string,
    raw: string,
  ): void {
    if (this.native !== undefined) super.emitStore(code, view, offset, raw);
    else code.line(`${code.call(writeWideBits, view, offset, 0, 128, raw)};`);
  }
}

const signedWord = new BigInt64Array(word.buffer);

/** `BigInt(value)`, which V8 leaves to its runtime beyond 32 bits. */
function widen(value: number, signed: boolean): bigint {
  halves[0] = value;
  halves[1] = Math.floor(value / 2 ** 32);
  return signed ? signedWord[0] : word[0];
}

function signedNumber(raw: bigint, site: Site): number {
  word[0] = raw;
  return halves[1] === halves[0] >> 31 ? halves[0] : exactNumber(raw, site);
}

function unsignedNumber(raw: bigint, site: Site): number {
  word[0] = raw;
  return halves[1] === 0 ? halves[0] >>> 0 : exactNumber(raw, site);
}

function exactNumber(raw: bigint, site: Site): number {
  const number = Number(raw);
  if (Number.isSafeInteger(number)) return number;
  throw new RangeError(site.message(
    `is ${raw}, which is no safe integer; declare it without c.number to get a bigint`,
  ));
}

/** An integer type that uses all its bits. */
export function integerType(
  name: string,
  size: number,
  signed: boolean,
  reads: "number" | "bigint",
): Integer {
  return new Integer({ name, size, signed, reads, width: size * 8 });
}

/** `char`. */
export const plainChar: Integer = new Integer({
  ...integerType("char", 1, host.charSigned, "number").traits,
  plain: true,
});

const asNumbers = new WeakMap<Integer, Integer>();

/** The same C integer, read as a number. */
export function asNumber(type: unknown): Integer {
  if (!(type instanceof Integer)) {
    throw new Site("declare c.number", "the type")
      .mismatch(type, "an integer type such as c.size_t");
  }
  if (type.traits.reads === "number") return type;
  if (!asNumbers.has(type)) {
    asNumbers.set(type, new Integer({ ...type.traits, reads: "number" }));
  }
  return asNumbers.get(type)!;
}
