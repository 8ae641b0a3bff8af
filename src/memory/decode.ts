/**
 * C text as JS strings. Invalid sequences become U+FFFD.
 *
 * @module
 */

import { bytesOf } from "./allocate.ts";
import { BEFORE_ACCESS, type Block } from "./block.ts";
import { cover, halves, WINDOW_MASK, windowAt, word } from "./foreign.ts";
import type { Site } from "./site.ts";

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Up to this many bytes a loop beats a call into the runtime. */
const SHORT_TEXT = 32;

/** One array of each short length, to hand to `String.fromCharCode`. */
const unitLists: number[][] = [];
for (let length = 0; length <= SHORT_TEXT; length++) {
  unitLists.push(Array.from({ length }, (): number => 0));
}

/** Decodes the UTF-8 at an address in C's memory; NULL gives null. */
export function decodeForeignUtf8(address: bigint, site: Site): string | null {
  word[0] = address;
  const low = halves[0], high = halves[1];
  if ((low | high) === 0) return null;
  const window = windowAt(high, low);
  if ((window.state & BEFORE_ACCESS) !== 0) window.prepare(site);
  return decodeShortAscii(window.view, low & WINDOW_MASK, SHORT_TEXT + 1) ??
    Deno.UnsafePointerView.getCString(Deno.UnsafePointer.create(address)!);
}

/** Decodes UTF-8 up to the first NUL, or `limit` bytes. */
export function decodeUtf8(
  view: DataView,
  offset: number,
  limit: number,
): string {
  const short = decodeShortAscii(view, offset, limit);
  if (short !== undefined) return short;
  const bytes = bytesOf(view, offset, limit);
  const nul = bytes.indexOf(0);
  return decoder.decode(nul < 0 ? bytes : bytes.subarray(0, nul));
}

function decodeShortAscii(
  view: DataView,
  offset: number,
  limit: number,
): string | undefined {
  let length = 0;
  for (; length < limit; length++) {
    const byte = view.getInt8(offset + length);
    if (byte === 0) break;
    if (byte < 0 || length === SHORT_TEXT) return undefined;
  }
  const units = unitLists[length];
  for (let i = 0; i < length; i++) units[i] = view.getUint8(offset + i);
  return String.fromCharCode.apply(null, units);
}

/** The size in bytes of a code unit, or Latin-1. */
export type Unit = 1 | 2 | 4 | "latin1";

/** Decodes up to the first NUL, or the end of the block if that is known. */
export function decodeText(
  block: Block,
  offset: number,
  unit: Unit,
  site: Site,
): string {
  block.prepare(site);
  if (unit === 1) {
    return block.bounded
      ? decodeUtf8(block.view, offset, block.end - offset)
      : decodeForeignUtf8(block.addressOf(offset), site)!;
  }
  const size = unit === "latin1" ? 1 : unit;
  let text = "";
  let at = cover(block, offset, size, site);
  while (at !== undefined) {
    const point = readUnit(at.block.prepare(site), at.offset, size);
    if (point === 0) break;
    const valid = size !== 4 || point <= 0x10ffff && point >> 11 !== 0x1b;
    text += valid ? String.fromCodePoint(point) : "\ufffd";
    at = cover(at.block, at.offset + size, size, site);
  }
  return text;
}

/** Reads one unsigned code unit of 1, 2 or 4 bytes. */
export function readUnit(view: DataView, offset: number, size: number): number {
  if (size === 1) return view.getUint8(offset);
  return size === 2
    ? view.getUint16(offset, true)
    : view.getUint32(offset, true);
}
