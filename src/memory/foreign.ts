/**
 * C's memory is read through `Deno.UnsafePointerView` buffers, so that a read is
 * a plain load. V8 counts each as external memory: it collects after every few
 * that are made, and without pause once they pass twice the heap limit. So:
 *
 * - A window covers an aligned 4 MiB, and lasts for good. After the first few, a
 *   range gets one only when it is much used, and only within a budget.
 * - Elsewhere a value gets a block of its own size, or a small page if it follows
 *   another there. These go with the last pointer into them.
 *
 * No view is ever taken away, so code may hold one across any call.
 *
 * @module
 */

import { host } from "../abi/platform.ts";
import type { Site } from "../errors/site.ts";
import { Block, NO_BYTES, UNBOUNDED, UNMAPPED } from "./block.ts";

const WINDOW_BITS = 22;

/** Gives an address's offset in its window, from its low half. */
export const WINDOW_MASK = (1 << WINDOW_BITS) - 1;

/** A value up to this size always fits in the window of its first byte. */
export const WINDOW_OVERHANG = 1 << 20;

const WINDOW_SIZE = (1 << WINDOW_BITS) + WINDOW_OVERHANG;
const WINDOWS_PER_HALF = 2 ** (32 - WINDOW_BITS);

/** Up to this high half, the number of a window is a positive 31-bit integer. */
const HIGH_MASK = (1 << (WINDOW_BITS - 1)) - 1;

/** This many windows are made at first use: too few to start a collection. */
const FREE_WINDOWS = 12;

/** Even a small heap bears buffers over this many bytes. */
const LEAST_BUDGET = 128 << 20;

/** A range earns a window by this many uses, which cost about what it will. */
const USES_TO_EARN = 256;

const PAGE_SIZE = 1024;
const PAGE_OVERHANG = 256;

/** Splits a 64-bit value without allocating: store here, read {@linkcode halves}. */
export const word: BigUint64Array = new BigUint64Array(1);

/** The low and high half of {@linkcode word}, as signed integers. */
export const halves: Int32Array = new Int32Array(word.buffer);

/** By number, which is the address without its offset. */
const windows = new Map<number, Block>();

// In front of the map, by the low bits of the number.
const RECENT_MASK = 255;
const recentNumbers = new Int32Array(RECENT_MASK + 1).fill(-1);
const recentWindows: Block[] = new Array(RECENT_MASK + 1).fill(
  foreignBlock(0n, 0),
);

/** Uses of the ranges with no window. Ranges that share a count earn one sooner. */
const USES_MASK = 4095;
let uses: Uint16Array | undefined;
let budget: number | undefined;

/** The window of the address with these signed halves, if it has or earns one. */
export function windowFor(high: number, low: number): Block | undefined {
  const number = high << (32 - WINDOW_BITS) | low >>> WINDOW_BITS;
  const slot = number & RECENT_MASK;
  return (high & ~HIGH_MASK) === 0 && recentNumbers[slot] === number
    ? recentWindows[slot]
    : findWindow(high, low, false);
}

/** No buffer can begin at address 0, so the first range has this window instead. */
const lowWindow = foreignBlock(BigInt(host.lowestAddress), WINDOW_SIZE);

/** As {@linkcode windowFor}, whatever the budget: for stacks, of which there are few. */
export function windowAt(high: number, low: number): Block {
  return windowFor(high, low) ?? findWindow(high, low, true) ?? lowWindow;
}

/** The offset of the address with this low half in what {@linkcode windowAt} gave. */
export function offsetIn(window: Block, low: number): number {
  return window === lowWindow ? low - host.lowestAddress : low & WINDOW_MASK;
}

function findWindow(
  high: number,
  low: number,
  always: boolean,
): Block | undefined {
  const number = high * WINDOWS_PER_HALF + (low >>> WINDOW_BITS);
  let window = windows.get(number);
  if (window === undefined) {
    if (number === 0 || !always && !earnsWindow(number)) return undefined;
    const base = BigInt.asUintN(64, BigInt(number) << BigInt(WINDOW_BITS));
    windows.set(number, window = foreignBlock(base, WINDOW_SIZE));
  }
  if ((high & ~HIGH_MASK) !== 0) return window;
  recentNumbers[number & RECENT_MASK] = number;
  return recentWindows[number & RECENT_MASK] = window;
}

function earnsWindow(number: number): boolean {
  if (windows.size < FREE_WINDOWS) return true;
  uses ??= new Uint16Array(USES_MASK + 1);
  if (++uses[number & USES_MASK] < USES_TO_EARN) return false;
  uses[number & USES_MASK] = 0;
  return isAffordable(windows.size * WINDOW_SIZE);
}

/** Whether V8 bears buffers over this many bytes, with as much again to spare. */
export function isAffordable(size: number): boolean {
  if (size <= LEAST_BUDGET) return true;
  // Loading this module takes milliseconds, and few programs come here.
  budget ??= (globalThis as unknown as NodeGlobals).process
    ?.getBuiltinModule?.("node:v8").getHeapStatistics().heap_size_limit ?? 0;
  return size <= budget / 2;
}

interface NodeGlobals {
  process?: {
    getBuiltinModule?(name: "node:v8"): {
      getHeapStatistics(): { heap_size_limit: number };
    };
  };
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
  word[0] = address;
  const low = halves[0];
  const block = size > WINDOW_OVERHANG ? undefined : windowFor(halves[1], low);
  return block === undefined
    ? locateWithoutWindow(address, size)
    : { block, offset: low & WINDOW_MASK };
}

const latestPage: { base: bigint; block: Block | undefined } = {
  base: -1n,
  block: undefined,
};

/** As {@linkcode locateForeign}, once {@linkcode windowFor} has found none. */
export function locateWithoutWindow(address: bigint, size: number): Location {
  word[0] = address;
  const offset = halves[0] & (PAGE_SIZE - 1);
  const base = address - BigInt(offset);
  if (base !== latestPage.base) {
    latestPage.base = base;
    latestPage.block = undefined;
  } else if (size <= PAGE_OVERHANG) {
    latestPage.block ??= foreignBlock(base, PAGE_SIZE + PAGE_OVERHANG);
    return { block: latestPage.block, offset };
  }
  return { block: foreignBlock(address, size || 1), offset: 0 };
}

/** The window for an owner to be made in, since an owner's block cannot change later. */
export function ownersWindow(
  block: Block,
  address: bigint,
): Location | undefined {
  if (
    block.borrowed && block.end <= WINDOW_OVERHANG &&
    isAffordable(windows.size * WINDOW_SIZE)
  ) {
    word[0] = address;
    windowAt(halves[1], halves[0]);
  }
  return laterWindow(block.bare, address);
}

/** The window that `address` has earned since it was given the lesser `block`. */
export function laterWindow(
  block: Block,
  address: bigint,
): Location | undefined {
  if (!block.borrowed || block.end > WINDOW_OVERHANG) return undefined;
  word[0] = address;
  const low = halves[0], window = windowFor(halves[1], low);
  return window &&
    { block: window.holding(block.owners), offset: low & WINDOW_MASK };
}

/** As {@linkcode locateForeign}, for memory that lives as long as `owner`. */
export function locateOwned(
  owner: Block,
  address: bigint,
  size: number,
  site: Site,
): Location {
  const { block, offset } = locateForeign(address, size);
  if (owner.borrowed) return { block: block.holding(owner.owners), offset };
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
