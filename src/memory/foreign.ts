/**
 * C's memory is read through windows: cached `Deno.UnsafePointerView` buffers
 * over aligned ranges of the address space, so that a read is a plain load.
 *
 * @module
 */

import { Block, NO_BYTES, UNBOUNDED, UNMAPPED } from "./block.ts";
import type { Site } from "../errors/site.ts";

// V8 counts a window as external memory, so they are kept modest.
const WINDOW_BITS = 22;
const WINDOW_STEP = 1 << WINDOW_BITS;
const WINDOWS_PER_HALF = 2 ** (32 - WINDOW_BITS);

/** Gives an address's offset in its window, from its low half. */
export const WINDOW_MASK = WINDOW_STEP - 1;

/** A value up to this size always fits in the window of its first byte. */
export const WINDOW_OVERHANG = 1 << 20;

/** Splits a 64-bit value without allocating: store here, read {@linkcode halves}. */
export const word: BigUint64Array = new BigUint64Array(1);

/** The low and high half of {@linkcode word}, as signed integers. */
export const halves: Int32Array = new Int32Array(word.buffer);

const RECENT = 256;
const recentKeys = new Int32Array(RECENT).fill(-1);
const recentWindows: Block[] = new Array(RECENT).fill(foreignBlock(0n, 0));
const windows = new Map<number, Block>();
const MOST_WINDOWS = 4096;

/** The window of the address with these signed halves. */
export function windowAt(high: number, low: number): Block {
  const key = high << (32 - WINDOW_BITS) | low >>> WINDOW_BITS;
  const slot = key & (RECENT - 1);
  // The key has room for addresses of up to 52 bits.
  return high >>> 20 === 0 && recentKeys[slot] === key
    ? recentWindows[slot]
    : findWindow(high, low);
}

function findWindow(high: number, low: number): Block {
  const key = high * WINDOWS_PER_HALF + (low >>> WINDOW_BITS);
  let window = windows.get(key);
  if (window === undefined) {
    if (windows.size >= MOST_WINDOWS) windows.clear();
    const base = BigInt.asUintN(64, BigInt(key) << BigInt(WINDOW_BITS));
    window = foreignBlock(base, WINDOW_STEP + WINDOW_OVERHANG);
    windows.set(key, window);
  }
  if (high >>> 20 !== 0) return window;
  recentKeys[key & (RECENT - 1)] = key;
  return recentWindows[key & (RECENT - 1)] = window;
}

function foreignBlock(base: bigint, size: number): Block {
  return new Block(NO_BYTES, base, 0, size, UNBOUNDED | UNMAPPED);
}

/** A block and an offset into its view. */
export interface Location {
  readonly block: Block;
  readonly offset: number;
}

/** Finds a block that covers `size` bytes of C's memory from `address`. */
export function locateForeign(address: bigint, size: number): Location {
  if (size > WINDOW_OVERHANG) {
    return { block: foreignBlock(address, size), offset: 0 };
  }
  word[0] = address;
  return {
    block: windowAt(halves[1], halves[0]),
    offset: halves[0] & WINDOW_MASK,
  };
}

/** As {@linkcode locateForeign}, for memory that lives as long as `owner`. */
export function locateOwned(
  owner: Block,
  address: bigint,
  size: number,
  site: Site,
): Location {
  const { block, offset } = locateForeign(address, size);
  if (owner.borrowed) return { block, offset };
  block.prepare(site);
  // Walking far from an owning pointer must not grow a chain.
  const root = owner.lifetime === null ? owner.parent ?? owner : owner;
  return { block: block.derive(root), offset };
}

/**
 * Makes sure that `size` bytes from `offset` are in the view of a block.
 * Gives undefined if they are known to be out of bounds.
 */
export function cover(
  block: Block,
  offset: number,
  size: number,
  site: Site,
): Location | undefined {
  if (offset >= block.start && offset + size <= block.end) {
    return { block, offset };
  }
  if (block.bounded) return undefined;
  const address = BigInt.asUintN(64, block.addressOf(offset));
  return locateOwned(block, address, size, site);
}
