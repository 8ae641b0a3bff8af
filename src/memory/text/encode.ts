/**
 * JS strings as NUL-terminated C text.
 *
 * @module
 */

import { allocateFor, bytesOf, copyBytes } from "../allocate.ts";
import type { Block } from "../block.ts";
import {
  scratch,
  SCRATCH_SIZE,
  scratchBytes,
  scratchView,
} from "../scratch.ts";
import type { Site } from "../../errors/site.ts";

const bytes = scratchBytes;
const stack = scratch;
const encoder = new TextEncoder();

/** Text leaves the upper half of scratch memory to frames, which have no other place. */
const TEXT_LIMIT = SCRATCH_SIZE / 2;

/** Up to this length a loop beats the call to `encodeInto`. */
const SHORT_TEXT = 48;

/**
 * Pushes `text` on the scratch stack as UTF-8 and gives its offset, or -1 if it
 * is too long or invalid, which {@linkcode allocateText} then deals with.
 */
export function pushUtf8(text: string): number {
  const start = stack.top;
  const end = encodeUtf8(text, start);
  if (end < 0) return -1;
  stack.top = (end + 16) & -16;
  return start;
}

/** Writes to scratch memory, and gives the offset of the final NUL or -1. */
function encodeUtf8(text: string, start: number): number {
  const length = text.length;
  if (length > SHORT_TEXT || start > TEXT_LIMIT) return encodeLong(text, start);
  for (let i = 0; i < length; i++) {
    const unit = text.charCodeAt(i);
    // One test for both NUL and what is not ASCII.
    if ((unit - 1) >>> 0 >= 0x7f) return encodeRest(text, i, start + i);
    bytes[start + i | 0] = unit;
  }
  bytes[start + length] = 0;
  return start + length;
}

function encodeRest(text: string, from: number, at: number): number {
  for (let i = from; i < text.length; i++) {
    let point = text.charCodeAt(i);
    if (point < 0x80) {
      if (point === 0) return -1;
      bytes[at++] = point;
      continue;
    }
    if (point < 0x800) {
      bytes[at++] = 0xc0 | point >> 6;
    } else {
      if ((point & 0xf800) === 0xd800) {
        point = text.codePointAt(i++)!;
        if (point < 0x10000) return -1;
        bytes[at++] = 0xf0 | point >> 18;
        bytes[at++] = 0x80 | point >> 12 & 0x3f;
      } else {
        bytes[at++] = 0xe0 | point >> 12;
      }
      bytes[at++] = 0x80 | point >> 6 & 0x3f;
    }
    bytes[at++] = 0x80 | point & 0x3f;
  }
  bytes[at] = 0;
  return at;
}

let tail = bytes;

function encodeLong(text: string, start: number): number {
  if (start + text.length * 3 > TEXT_LIMIT || text.includes("\0")) return -1;
  if (tail.byteOffset !== start) tail = bytes.subarray(start);
  const { written } = encoder.encodeInto(text, tail);
  if (written !== text.length && !text.isWellFormed()) return -1;
  bytes[start + written] = 0;
  return start + written;
}

/**
 * New memory that holds `text` and a NUL, in code units of 1, 2 or 4 bytes. Only
 * `binary` UTF-8, whose length C is told, may have a NUL of its own.
 */
export function allocateText(
  text: string,
  unit: number,
  site: Site,
  binary = false,
): Block {
  if (unit === 1) return allocateUtf8(text, site, binary);
  checkText(text, unit, site);
  const points = unit === 2 ? undefined : Array.from(text);
  const length = (points ?? text).length;
  const block = allocateFor((length + 1) * unit, unit, { site });
  const { view, start } = block;
  for (let i = 0; i < length; i++) {
    if (points === undefined) {
      view.setUint16(start + i * 2, text.charCodeAt(i), true);
    } else {
      view.setUint32(start + i * 4, points[i].codePointAt(0)!, true);
    }
  }
  return block;
}

function allocateUtf8(text: string, site: Site, binary: boolean): Block {
  const start = stack.top;
  const end = encodeUtf8(text, start);
  if (end >= 0) {
    const block = allocateFor(end - start + 1, 1, { site });
    copyBytes(block.view, block.start, scratchView, start, end - start);
    return block;
  }
  checkText(binary ? text.replaceAll("\0", " ") : text, 1, site);
  const encoded = encoder.encode(text);
  const block = allocateFor(encoded.length + 1, 1, { site });
  bytesOf(block.view, block.start, encoded.length).set(encoded);
  return block;
}

function checkText(text: string, unit: number, site: Site): void {
  const nul = text.indexOf("\0");
  if (nul >= 0) {
    throw site.mismatch(
      text,
      "a string without NUL",
      `C would stop at index ${nul}, so declare binary data as c.pointer, or in place as c.array(c.uint8, length), and pass a buffer`,
    );
  }
  if (unit !== 2 && !text.isWellFormed()) {
    throw site.mismatch(
      text,
      "valid Unicode",
      "it has a lone surrogate, which toWellFormed() replaces",
    );
  }
}
