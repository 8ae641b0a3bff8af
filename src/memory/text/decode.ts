/**
 * C text as JS strings. Invalid sequences become U+FFFD.
 *
 * @module
 */

import { bytesOf } from "../allocate.ts";
import { type Block, checkPlausible, NO_BYTES } from "../block.ts";
import {
  cover,
  halves,
  WINDOW_MASK,
  WINDOW_OVERHANG,
  windowFor,
  word,
} from "../foreign.ts";
import { decodeShortUtf8, SHORT_TEXT } from "./short_text.ts";
import type { Site } from "../../errors/site.ts";

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Decodes the UTF-8 that one place in a program finds in C's memory. */
export class Utf8Reader {
  /** The last text was long, so the next is not worth trying as a short one. */
  #long = false;
  // The window of the last text, and the halves of its address. None begins at 1.
  #view = NO_BYTES;
  #high = 0;
  #low = 1;
  /** Deno's pointer to that address, which is slow to make. */
  #start: Deno.PointerValue = null;

  constructor(readonly site: Site) {}

  /** NULL gives null. */
  read(address: bigint): string | null {
    word[0] = address;
    const low = halves[0], high = halves[1];
    const inWindow = high === this.#high && (low & ~WINDOW_MASK) === this.#low;
    if (!inWindow && !this.#moveTo(high, low)) {
      return this.#readWithoutWindow(address);
    }
    const offset = low & WINDOW_MASK;
    if (this.#long === true) return this.#readLong(offset);
    return decodeShortUtf8(this.#view, offset, WINDOW_OVERHANG) ??
      this.#readLong(offset);
  }

  #moveTo(high: number, low: number): boolean {
    const window = (low | high) === 0 ? undefined : windowFor(high, low);
    if (window === undefined) return false;
    this.#view = window.prepare(this.site);
    this.#high = high;
    this.#low = low & ~WINDOW_MASK;
    this.#start = null;
    return true;
  }

  #readWithoutWindow(address: bigint): string | null {
    if (address === 0n) return null;
    checkPlausible(address, this.site);
    return Deno.UnsafePointerView.getCString(
      Deno.UnsafePointer.create(address)!,
    );
  }

  #readLong(offset: number): string {
    const start = this.#start ??= Deno.UnsafePointer.of(this.#view);
    const text = Deno.UnsafePointerView.getCString(start!, offset);
    this.#long = text.length > SHORT_TEXT;
    return text;
  }
}

/** Decodes UTF-8 up to the first NUL, or `limit` bytes. */
export function decodeUtf8(
  view: DataView,
  offset: number,
  limit: number,
): string {
  const short = decodeShortUtf8(view, offset, limit);
  if (short !== undefined) return short;
  const bytes = bytesOf(view, offset, limit);
  const nul = bytes.indexOf(0);
  return decoder.decode(nul < 0 ? bytes : bytes.subarray(0, nul));
}

/** The size in bytes of a code unit, or Latin-1. */
export type Unit = 1 | 2 | 4 | "latin1";

/** Decodes up to the first NUL, or the end of the block if that is known. */
export function decodeText(
  block: Block,
  offset: number,
  unit: Unit | TextDecoder,
  site: Site,
): string {
  block.prepare(site);
  if (unit === 1) {
    return block.bounded
      ? decodeUtf8(block.view, offset, block.end - offset)
      : new Utf8Reader(site).read(block.addressOf(offset))!;
  }
  return decodeUnits(readUnits(block, offset, sizeOfUnit(unit), site), unit);
}

/** The number of bytes in one code unit of an encoding. */
export function sizeOfUnit(unit: Unit | TextDecoder): number {
  if (typeof unit === "number") return unit;
  return unit !== "latin1" && unit.encoding.startsWith("utf-16") ? 2 : 1;
}

/** Decodes exactly `size` bytes, with any NULs among them. */
export function decodeBytes(
  view: DataView,
  offset: number,
  size: number,
  unit: Unit | TextDecoder,
): string {
  if (unit === 1 || typeof unit === "object") {
    return (unit === 1 ? decoder : unit).decode(bytesOf(view, offset, size));
  }
  const step = sizeOfUnit(unit);
  const units = Array.from(
    { length: size / step },
    (_, i) => readUnit(view, offset + i * step, step),
  );
  return decodeUnits(units, unit);
}

/** Decodes UTF-16 or UTF-32 up to the first NUL, or `limit` bytes. */
export function decodeWide(
  view: DataView,
  offset: number,
  limit: number,
  unit: 2 | 4,
): string {
  let size = 0;
  while (size < limit && readUnit(view, offset + size, unit) !== 0) {
    size += unit;
  }
  return decodeBytes(view, offset, size, unit);
}

function decodeUnits(
  units: number[],
  unit: Exclude<Unit, 1> | TextDecoder,
): string {
  if (typeof unit === "object") {
    const Units = sizeOfUnit(unit) === 2 ? Uint16Array : Uint8Array;
    return unit.decode(new Units(units));
  }
  let text = "";
  for (const point of units) {
    const valid = unit !== 4 || point <= 0x10ffff && point >> 11 !== 0x1b;
    text += valid ? String.fromCodePoint(point) : "\ufffd";
  }
  return text;
}

function readUnits(
  block: Block,
  offset: number,
  size: number,
  site: Site,
): number[] {
  const units: number[] = [];
  let at = cover(block, offset, size, site);
  while (at !== undefined) {
    const unit = readUnit(at.block.prepare(site), at.offset, size);
    if (unit === 0) break;
    units.push(unit);
    at = cover(at.block, at.offset + size, size, site);
  }
  return units;
}

/** Reads one unsigned code unit of 1, 2 or 4 bytes. */
export function readUnit(view: DataView, offset: number, size: number): number {
  if (size === 1) return view.getUint8(offset);
  return size === 2
    ? view.getUint16(offset, true)
    : view.getUint32(offset, true);
}
