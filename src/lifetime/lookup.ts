/**
 * Finds the allocation behind an address that came from C. We know of the arguments
 * of the calls under way, of what they lead to, and of arenas.
 *
 * @module
 */

import { AddressIndex, covers, toNumber } from "../memory/address_index.ts";
import { BLOCK, Block, type Located } from "../memory/block.ts";
import { blockOfBuffer } from "../memory/buffer.ts";
import { allocationOf, rootOf } from "./allocation.ts";
import { blocking, pendingCalls } from "./calls.ts";
import { currentIndex, type Extent, startIndex } from "./reachable_index.ts";

/** The block of a pointer, view or block; null for anything else. */
export function blockOf(keeper: unknown): Block | null {
  // In this order, since `instanceof` is slow on pointers and views.
  return (keeper as Partial<Located> | null)?.[BLOCK]?.() ??
    (keeper instanceof Block ? keeper : null);
}

/** The block of ours that `address` is in, among the arguments and what they point to. */
export function ownerAmong(address: bigint, keepers: unknown[]): Block | null {
  if (address === 0n) return null;
  for (const keeper of keepers) {
    const block = blockOf(keeper) ?? blockOfBuffer(keeper);
    if (block === null || block.borrowed) continue;
    const owner = block.contains(address)
      ? block
      : allocationOf(block)?.find(toNumber(address))?.block;
    if (owner !== block && !owner?.contains(address)) continue;
    allocationOf(owner)?.outliveCall();
    return owner;
  }
  return null;
}

/** The extent of the allocation that `block` is in, if any of it is known. */
export function extentOf(block: Block | null): Extent | undefined {
  const root = block && rootOf(block);
  if (root === null) return undefined;
  if (!root.bounded) {
    const range = allocationOf(root)?.range;
    return range && { root, ...range };
  }
  const base = toNumber(root.base);
  return { root, low: base + root.start, high: base + root.end };
}

/** The allocations of arenas that have pointer fields. */
export const arenaExtents: AddressIndex<Extent> = new AddressIndex();

/**
 * The root block of the allocation that has a place in borrowed memory. Only if
 * `thorough` does it look behind arguments, which may take a walk the first time.
 */
export function findOwner(
  block: Block,
  offset: number,
  thorough: boolean,
): Block | null {
  const anyPending = pendingCalls.newest !== undefined;
  const inCall = blocking.depth > 0 || thorough && anyPending;
  if (!inCall && arenaExtents.size === 0) return null;
  const address = toNumber(block.base) + offset;
  const kept = arenaExtents.at(address).next().value;
  if (kept !== undefined) return kept.root;
  const given: Block[] = [];
  for (let level = blocking.depth - 1; level >= 0; level--) {
    for (const keeper of blocking.given[level] ?? []) {
      const argument = blockOf(keeper), extent = extentOf(argument);
      if (extent !== undefined && covers(extent, address)) return extent.root;
      if (argument?.borrowed === false) given.push(argument);
    }
  }
  if (!thorough || given.length === 0 && !anyPending) return null;
  const index = currentIndex() ?? startIndex(extentOf);
  for (const argument of given) index.add(argument);
  return index.find(address);
}
