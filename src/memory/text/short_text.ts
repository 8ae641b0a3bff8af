/**
 * Decodes short UTF-8 in JS, where a call into the runtime would cost more than
 * the work.
 *
 * @module
 */

import { evaluate } from "../../codegen/evaluate.ts";

/** The most UTF-16 code units that count as short. */
export const SHORT_TEXT = 32;

const units = new Int32Array(SHORT_TEXT + 1);

/** The least code point that needs 1, 2 or 3 continuation bytes. */
const LEAST_POINT = [0, 0x80, 0x800, 0x10000];

/** Decodes up to a NUL or `limit` bytes; undefined if that is long or invalid. */
export function decodeShortUtf8(
  view: DataView,
  offset: number,
  limit: number,
): string | undefined {
  const end = offset + limit;
  let length = 0;
  for (let at = offset; at < end;) {
    let point = view.getUint8(at++);
    if (point === 0) break;
    if (length >= SHORT_TEXT) return undefined;
    if (point >= 0x80) {
      const following = point < 0xe0 ? 1 : point < 0xf0 ? 2 : 3;
      if (point < 0xc0 || point > 0xf4 || at + following > end) {
        return undefined;
      }
      point &= 0x3f >> following;
      for (let i = 0; i < following; i++) {
        const byte = view.getUint8(at++);
        if ((byte & 0xc0) !== 0x80) return undefined;
        point = point << 6 | byte & 0x3f;
      }
      const isSurrogate = point >> 11 === 0x1b;
      if (point < LEAST_POINT[following] || point > 0x10ffff || isSurrogate) {
        return undefined;
      }
      if (following === 3) {
        units[length++] = 0xd7c0 + (point >> 10);
        point = 0xdc00 | point & 0x3ff;
      }
    }
    units[length++] = point;
  }
  return joiner.join(length);
}

/** A short script is done before the fast joiner would have paid for itself. */
const USES_BEFORE_COMPILING = 200;
let uses = 0;

const joiner = {
  join(length: number): string {
    if (++uses === USES_BEFORE_COMPILING) joiner.join = compileJoin();
    return String.fromCharCode(...units.subarray(0, length));
  },
};

/** `String.fromCharCode` is much faster with its arguments written out. */
function compileJoin(): (length: number) => string {
  const lines = ["return function join(length) {", "  switch (length) {"];
  const args: string[] = [];
  for (let length = 0; length <= units.length; length++) {
    lines.push(`    case ${length}: return fromCharCode(${args.join(", ")});`);
    args.push(`units[${length}]`);
  }
  lines.push("  }", "};");
  return evaluate(lines.join("\n"), ["units", "fromCharCode"], [
    units,
    String.fromCharCode,
  ]);
}
