/**
 * Converts between JS numbers and the two formats that are wider than a double: x87's 80 bits
 * and IEEE 754 binary128. Both have a sign and 15 bits of exponent in their top 16 bits.
 * Writes are exact; reads round to nearest, ties to even.
 */

const WIDE_BIAS = 16383;
const WIDE_SPECIAL = 0x7fff;
const DOUBLE_BIAS = 1023;
const INTEGER_BIT = 0x8000_0000;

const double = new DataView(new ArrayBuffer(8));

/** Reads an x87 `long double`. Encodings that the processor rejects read as NaN, as they convert. */
export function readX87(view: DataView, offset: number): number {
  const top = view.getUint16(offset + 8, true);
  const high = view.getUint32(offset + 4, true);
  if (high < INTEGER_BIT && (top & WIDE_SPECIAL) !== 0) return NaN;
  return narrow(top, high, view.getUint32(offset, true));
}

/** Writes an x87 `long double`, and zeroes its six bytes of padding. */
export function writeX87(view: DataView, offset: number, value: number): void {
  const top = widen(value);
  const high = double.getUint32(4, true);
  const low = double.getUint32(0, true);
  view.setUint32(offset + 12, 0, true);
  view.setUint32(offset + 8, top, true);
  view.setUint32(
    offset + 4,
    value === 0 ? 0 : INTEGER_BIT | high << 11 | low >>> 21,
    true,
  );
  view.setUint32(offset, low << 11, true);
}

/** Reads an IEEE 754 binary128 number. */
export function readBinary128(view: DataView, offset: number): number {
  const first = view.getUint32(offset + 12, true);
  const second = view.getUint32(offset + 8, true);
  const third = view.getUint32(offset + 4, true);
  // Of the bits past the first 64, rounding needs to know only whether any is set.
  const sticky = (third << 15 | view.getUint32(offset, true)) === 0 ? 0 : 1;
  return narrow(
    first >>> 16,
    (INTEGER_BIT | first << 15 | second >>> 17) >>> 0,
    (second << 15 | third >>> 17 | sticky) >>> 0,
  );
}

/** Writes an IEEE 754 binary128 number. */
export function writeBinary128(
  view: DataView,
  offset: number,
  value: number,
): void {
  const top = widen(value);
  const high = double.getUint32(4, true);
  const low = double.getUint32(0, true);
  view.setUint32(offset + 12, top << 16 | (high & 0xf_ffff) >>> 4, true);
  view.setUint32(offset + 8, high << 28 | low >>> 4, true);
  view.setUint32(offset + 4, low << 28, true);
  view.setUint32(offset, 0, true);
}

/** Returns the wide sign and exponent of `value`, and leaves its normalised fraction in `double`. */
function widen(value: number): number {
  if (value !== value) {
    double.setBigUint64(0, 0x7ff8_0000_0000_0000n, true);
    return WIDE_SPECIAL;
  }
  const scale = Math.abs(value) < 2 ** -1022 ? 64 : 0;
  double.setFloat64(0, scale === 0 ? value : value * 2 ** 64, true);
  const top = double.getUint16(6, true);
  const sign = top & 0x8000;
  if (value === 0) return sign;
  if (!Number.isFinite(value)) return sign | WIDE_SPECIAL;
  return sign | (top >>> 4 & 0x7ff) - DOUBLE_BIAS - scale + WIDE_BIAS;
}

/** Rounds a wide number, given as its top 16 bits and the halves of a 64-bit significand. */
function narrow(top: number, high: number, low: number): number {
  const sign = top & 0x8000 ? -1 : 1;
  if ((top & WIDE_SPECIAL) === WIDE_SPECIAL) {
    return high === INTEGER_BIT && low === 0 ? sign * Infinity : NaN;
  }
  const exponent = (top & WIDE_SPECIAL) - WIDE_BIAS;
  if (exponent > 1023) return sign * Infinity;
  if (exponent < -1075) return sign * 0;
  if (exponent >= -1022) {
    // The addition is the only step that rounds.
    return sign * (high * 2 ** -31 + low * 2 ** -63) * powerOfTwo(exponent);
  }
  // A subnormal keeps fewer bits, and rounding to 53 first would round twice.
  const significand = BigInt(high) << 32n | BigInt(low);
  const dropped = BigInt(-1011 - exponent);
  const belowHalf = (1n << dropped - 1n) - 1n;
  const odd = significand >> dropped & 1n;
  return sign * Number(significand + belowHalf + odd >> dropped) *
    Number.MIN_VALUE;
}

function powerOfTwo(exponent: number): number {
  double.setUint32(0, 0, true);
  double.setUint32(4, exponent + DOUBLE_BIAS << 20, true);
  return double.getFloat64(0, true);
}
