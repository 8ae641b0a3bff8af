/**
 * Bitfields and 128-bit integers. Only the bytes that hold the value are touched,
 * since a packed struct may end right after them.
 *
 * @module
 */

/** Reads `width` bits from bit `shift` on, as unsigned; `shift + width <= 32`. */
export function readBits(
  view: DataView,
  offset: number,
  shift: number,
  width: number,
): number {
  let bits = 0;
  for (let bit = 0; bit < shift + width; bit += 8) {
    bits |= view.getUint8(offset + (bit >> 3)) << bit;
  }
  return bits << (32 - shift - width) >>> (32 - width);
}

/** Writes the low `width` bits of `value`; `shift + width <= 32`. */
export function writeBits(
  view: DataView,
  offset: number,
  shift: number,
  width: number,
  value: number,
): void {
  const mask = -1 >>> (32 - width) << shift;
  for (let bit = 0; bit < shift + width; bit += 8) {
    const at = offset + (bit >> 3);
    const others = view.getUint8(at) & ~(mask >>> bit);
    view.setUint8(at, others | (value << shift & mask) >>> bit);
  }
}

/** As {@linkcode readBits}, for any width. */
export function readWideBits(
  view: DataView,
  offset: number,
  shift: number,
  width: number,
): bigint {
  let bits = 0n;
  for (let byte = (shift + width - 1) >> 3; byte >= 0; byte--) {
    bits = bits << 8n | BigInt(view.getUint8(offset + byte));
  }
  return BigInt.asUintN(width, bits >> BigInt(shift));
}

/** As {@linkcode writeBits}, for any width. */
export function writeWideBits(
  view: DataView,
  offset: number,
  shift: number,
  width: number,
  value: bigint,
): void {
  let mask = ((1n << BigInt(width)) - 1n) << BigInt(shift);
  let bits = value << BigInt(shift) & mask;
  for (let at = offset; mask !== 0n; at++, mask >>= 8n, bits >>= 8n) {
    const others = view.getUint8(at) & ~Number(mask & 0xffn);
    view.setUint8(at, others | Number(bits & 0xffn));
  }
}
