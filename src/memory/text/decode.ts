/**
 * C text as JS strings. Invalid sequences become U+FFFD.
 *
 * @module
 */

import { bytesOf } from "../allocate.ts";
import { BEFORE_ACCESS, type Block, checkPlausible } from "../block.ts";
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
  #window: Block | undefined = undefined;
  /** Deno's pointer to the start of that window, which is slow to make. */
  #start: Deno.PointerValue = null;

  constructor(readonly site: Site) {}

  /** NULL gives null. */
  read(address: bigint): string | null {
    word[0] = address;
    const low = halves[0], high = halves[1];
    if ((low | high) === 0) return null;
    const window = windowFor(high, low);
    return window === undefined
      ? this.#readWithoutWindow(address)
      : this.#readAt(window, low & WINDOW_MASK);
  }

  #readWithoutWindow(address: bigint): string {
    checkPlausible(address, this.site);
    return Deno.UnsafePointerView.getCString(
      Deno.UnsafePointer.create(address)!,
    );
  }

  #readAt(window: Block, offset: number): string {
    if ((window.state & BEFORE_ACCESS) !== 0) window.prepare(this.site);
    if (!this.#long) {
      const short = decodeShortUtf8(window.view, offset, WINDOW_OVERHANG);
      if (short !== undefined) return short;
    }
    if (window !== this.#window) {
      this.#start = Deno.UnsafePointer.create(window.base);
      this.#window = window;
    }
    const text = Deno.UnsafePointerView.getCString(this.#start!, offset);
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
  if (typeof unit === "object") {
    const wide = unit.encoding.startsWith("utf-16");
    const units = readUnits(block, offset, wide ? 2 : 1, site);
    return unit.decode((wide ? Uint16Array : Uint8Array).from(units));
  }
  let text = "";
  for (
    const point of readUnits(block, offset, unit === "latin1" ? 1 : unit, site)
  ) {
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
