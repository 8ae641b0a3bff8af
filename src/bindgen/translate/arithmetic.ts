/**
 * C's arithmetic in JavaScript. An integer is a number up to 32 bits and a bigint beyond,
 * always within the range of its type. Signed overflow wraps, as with `-fwrapv`.
 *
 * @module
 */

import {
  atom,
  choose,
  infix,
  invoke,
  type Js,
  numeral,
  prefix,
} from "./code.ts";
import type { Numeric } from "./ctype.ts";

/** A number of a C type, with its value if that is known. */
export interface Operand {
  readonly js: Js;
  readonly type: Numeric;
  readonly constant?: bigint | number;
}

function isWide({ kind, bits }: Numeric): boolean {
  return kind === "integer" && bits > 32;
}

/** A constant, converted to `type`. */
export function constantOf(
  given: bigint | number,
  type: Numeric,
  hex = false,
): Operand {
  if (type.kind === "float") {
    const constant = type.bits === 32 ? toFloat(given) : Number(given);
    return { js: numeral(constant), type, constant };
  }
  const constant = type.bits === 1
    ? BigInt(Number(given) !== 0)
    : (type.signed ? BigInt.asIntN : BigInt.asUintN)(
      type.bits,
      typeof given === "bigint"
        ? given
        : BigInt(Number.isFinite(given) ? Math.trunc(given) : 0),
    );
  return {
    js: numeral(isWide(type) ? constant : Number(constant), hex),
    type,
    constant,
  };
}

/** Going through a double would round twice, so the lost bits leave a trace. */
function toFloat(value: bigint | number): number {
  if (typeof value === "number" || BigInt.asIntN(54, value) === value) {
    return Math.fround(Number(value));
  }
  return Math.fround(Number(value & 0x7ffn ? value & ~0x7ffn | 0x800n : value));
}

/** Brings an integer of the right JS type into the range of `type`. */
export function wrap(js: Js, { bits, signed }: Numeric): Js {
  if (bits === 64) return invoke(signed ? "i64" : "u64", js);
  if (bits === 32) return infix(js, signed ? "|" : ">>>", numeral(0));
  if (!signed) return infix(js, "&", numeral(2 ** bits - 1, true));
  return infix(infix(js, "<<", numeral(32 - bits)), ">>", numeral(32 - bits));
}

/** Whether every value of one integer type is a value of another. */
function fits(from: Numeric, to: Numeric): boolean {
  return from.signed === to.signed
    ? from.bits <= to.bits
    : to.signed && from.bits < to.bits;
}

/** Whether a number is not zero. */
export function isTrue({ js, type }: Operand): Js {
  return infix(js, "!==", numeral(isWide(type) ? 0n : 0));
}

/** 1 or 0. */
export function fromTest(test: Js): Js {
  return choose(test, numeral(1), numeral(0));
}

/** C's conversion of a number. */
export function convert(operand: Operand, type: Numeric): Operand {
  if (operand.constant !== undefined) return constantOf(operand.constant, type);
  return { js: converted(operand, type), type };
}

function converted(operand: Operand, to: Numeric): Js {
  const { js, type: from } = operand;
  if (to.kind === "float") {
    if (isWide(from)) return invoke(to.bits === 32 ? "toFloat" : "Number", js);
    const exact = to.bits === 64 ||
      from.bits < (from.kind === "float" ? 64 : 32);
    return exact ? js : invoke("Math.fround", js);
  }
  if (to.bits === 1 && from.bits > 1) return fromTest(isTrue(operand));
  if (from.kind === "float") {
    return wrap(
      isWide(to) ? invoke("BigInt", invoke("Math.trunc", js)) : js,
      to,
    );
  }
  if (isWide(from) && !isWide(to)) {
    const cut = to.signed ? "BigInt.asIntN" : "BigInt.asUintN";
    return invoke("Number", invoke(cut, atom(`${to.bits}`), js));
  }
  const same = isWide(to) && !isWide(from) ? invoke("BigInt", js) : js;
  return fits(from, to) ? same : wrap(same, to);
}

/** Hides a constant that clang did not fold: the linter refuses a constant condition. */
export function veiled(operand: Operand): Operand {
  const { js, type, constant } = operand;
  return constant === undefined ? operand : { js: invoke("unknown", js), type };
}

/** `-x` or `~x`, of a promoted operand. */
export function unary(operator: string, operand: Operand): Js {
  const { js, type } = veiled(operand), raw = prefix(operator, js);
  const inRange = type.kind === "float" ||
    operator === "~" && type.signed && !isWide(type);
  return inRange ? raw : wrap(raw, type);
}

/** A binary operator other than a comparison. `left` has the type of the result. */
export function binary(left: Operand, operator: string, right: Operand): Js {
  if (right.constant !== undefined) left = veiled(left);
  const { type } = left, wide = isWide(type);
  if (type.kind === "float") {
    const raw = infix(left.js, operator, right.js);
    return type.bits === 32 ? invoke("Math.fround", raw) : raw;
  }
  if (operator === "<<" || operator === ">>") {
    return shift(left, operator, right);
  }
  if (operator === "&" || operator === "|" || operator === "^") {
    const [a, b] = [left, right].map(({ js, constant }) =>
      constant === undefined ? js : constantOf(constant, type, true).js
    );
    const masked = operator === "&" &&
      [left, right].some(({ constant }) =>
        constant !== undefined && constant < 2 ** 31
      );
    const raw = infix(a, operator, b);
    return !wide && (type.signed || masked) ? raw : wrap(raw, type);
  }
  if (operator === "*" && !wide) {
    const product = invoke("Math.imul", left.js, right.js);
    return type.signed ? product : wrap(product, type);
  }
  const checked = (operator === "/" || operator === "%") && !right.constant;
  return wrap(
    infix(left.js, operator, checked ? invoke("divisor", right.js) : right.js),
    type,
  );
}

/** A count beyond the width is undefined in C. As processors do, this takes its low bits. */
function shift({ js, type }: Operand, operator: string, count: Operand): Js {
  if (isWide(type)) {
    const low = count.constant !== undefined
      ? numeral(BigInt(count.constant) & 63n)
      : infix(
        isWide(count.type) ? count.js : invoke("BigInt", count.js),
        "&",
        numeral(63n),
      );
    return wrap(infix(js, operator, low), type);
  }
  const low = count.constant !== undefined
    ? numeral(Number(BigInt(count.constant) & 31n))
    : convert(count, { ...count.type, bits: 32 }).js;
  if (operator === ">>") return infix(js, type.signed ? ">>" : ">>>", low);
  return type.signed ? infix(js, "<<", low) : wrap(infix(js, "<<", low), type);
}
