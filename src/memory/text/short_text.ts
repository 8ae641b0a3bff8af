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

/** What every surrogate has above its low 11 bits. */
const SURROGATES = 0xd800 >> 11;

/** Decodes up to a NUL or `limit` bytes; undefined if that is long or invalid. */
export function decodeShortUtf8(
  view: DataView,
  offset: number,
  limit: number,
): string | undefined {
  const most = limit < SHORT_TEXT ? limit : SHORT_TEXT;
  let length = 0;
  for (; length < most; length++) {
    const byte = view.getInt8(offset + length);
    if (byte === 0) return joiner.join(length);
    if (byte < 0) break;
    units[length] = byte;
  }
  return decodeRest(view, offset + length, offset + limit, length);
}

/** Goes on from `at`, with `length` code units already decoded. */
function decodeRest(
  view: DataView,
  at: number,
  end: number,
  length: number,
): string | undefined {
  for (; at < end; length++) {
    const lead = view.getUint8(at++);
    if (lead === 0) break;
    if (length >= SHORT_TEXT) return undefined;
    if (lead < 0x80) {
      units[length] = lead;
      continue;
    }
    // A byte is read only if the one before it is no NUL, and so is not the last.
    let bits = at < end ? view.getUint8(at++) ^ 0x80 : 0xff;
    if (lead < 0xc2 || bits > 0x3f) return undefined;
    let point = (lead & 0x1f) << 6 | bits;
    if (lead >= 0xe0) {
      bits = at < end ? view.getUint8(at++) ^ 0x80 : 0xff;
      point = (point & 0x3ff) << 6 | bits;
      if (bits > 0x3f) return undefined;
      if (lead >= 0xf0) {
        bits = at < end ? view.getUint8(at++) ^ 0x80 : 0xff;
        point = point << 6 | bits;
        if (bits > 0x3f || point < 0x10000 || point > 0x10ffff) {
          return undefined;
        }
        units[length++] = 0xd7c0 + (point >> 10);
        point = 0xdc00 | point & 0x3ff;
      } else if (point < 0x800 || point >> 11 === SURROGATES) return undefined;
    }
    units[length] = point;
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
