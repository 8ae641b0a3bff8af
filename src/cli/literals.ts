import { Complex } from "../types/complex.ts";
import type { Type } from "../types/model.ts";
import { Bool } from "../types/scalars/bool.ts";
import { Float } from "../types/scalars/float.ts";
import { Integer } from "../types/scalars/integer.ts";

/** Thrown with what an argument must be; the caller says which argument. */
export class BadArgument extends Error {}

const INTEGER = /^([-+]?)(0x[\da-f]+|0b[01]+|0o?[0-7]+|0|[1-9]\d*)$/i;
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const IMAGINARY = /^(?:(.*[^e])(?=[-+]))?(.+)i$/i;
const NOT_FINITE = /^([-+]?)(inf|infinity|nan)$/i;

/** Whether `type` is an integer, a real or complex number, or a bool. */
export function isArithmetic(type: Type): boolean {
  return type instanceof Integer || type instanceof Float ||
    type instanceof Bool || type instanceof Complex;
}

/** An integer as C writes it, or a character in single quotes. */
export function parseInteger(text: string): bigint | undefined {
  if (/^'.'$/su.test(text)) return BigInt(text.codePointAt(1)!);
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  return sign === "-" ? -value : value;
}

/** Whether `text` is a decimal number, with or without a fraction. */
export function isDecimal(text: string): boolean {
  return DECIMAL.test(text);
}

/** The value of `text` for an arithmetic type. */
export function parseScalar(
  text: string,
  type: Type,
): bigint | number | boolean | { re: number; im: number } {
  if (type instanceof Integer) return checkedInteger(text, type);
  if (type instanceof Float) return checkedFloat(text, type);
  if (type instanceof Complex) {
    const [, re = "0", im = "0"] = IMAGINARY.exec(text) ?? [text, text];
    const part = type.part as Float;
    return { re: checkedFloat(re, part), im: checkedFloat(im, part) };
  }
  if (/^(true|false|1|0)$/.test(text)) return text === "true" || text === "1";
  throw new BadArgument("true or false");
}

function checkedInteger(text: string, { traits }: Integer): bigint {
  const value = parseInteger(text);
  if (value === undefined) {
    throw new BadArgument(
      /^[-+]?0\d+$/.test(text)
        ? "an integer; as in C, a leading 0 means octal"
        : "an integer",
    );
  }
  const count = 1n << BigInt(traits.width);
  const least = traits.signed ? -count / 2n : 0n;
  if (value >= least && value < least + count) return value;
  throw new BadArgument(`from ${least} to ${least + count - 1n}`);
}

function checkedFloat(text: string, { size }: Float): number {
  const [, sign, word] = NOT_FINITE.exec(text) ?? [];
  if (word) return /nan/i.test(word) ? NaN : Number(`${sign}Infinity`);
  const value = isDecimal(text) ? Number(text) : Number(parseInteger(text));
  if (Number.isNaN(value)) throw new BadArgument("a number");
  const round = size === 2 ? Math.f16round : size === 4 ? Math.fround : Number;
  if (Number.isFinite(round(value))) return value;
  throw new BadArgument("in range; write inf for infinity");
}
