/**
 * Finds the allocation behind an address that came from C. We know of the arguments
 * of the calls under way, of what they lead to, and of arenas.
 *
 * @module
 */

import {
  AddressIndex,
  covers,
  type Range,
  toNumber,
} from "../memory/address_index.ts";
import { BLOCK, Block, GUARDED, type Located } from "../memory/block.ts";
import { blockOfBuffer } from "../memory/buffer.ts";
import type { Allocation } from "./allocation.ts";
import { blocking, blockingCalls, type Call, pendingCalls } from "./calls.ts";
import { reach } from "./reach.ts";

/** The block of a pointer, view or block; null for anything else. */
export function blockOf(keeper: unknown): Block | null {
  // In this order, since `instanceof` is slow on pointers and views.
  return (keeper as Partial<Located> | null)?.[BLOCK]?.() ??
    (keeper instanceof Block ? keeper : null);
}

/** The block whose allocation `block` is in: the last that it ends with. Null if borrowed. */
export function rootOf(block: Block): Block | null {
  let root: Block | null = null;
  for (let at: Block | null = block; at?.bounded === block.bounded;) {
    if (at.bounded || at.lifetime !== null) root = at;
    at = at.parent;
  }
  return root;
}

/** The targets of the allocation that `block` is in, if it has had any. */
export function allocationOf(block: Block): Allocation | undefined {
  const root = block.parent === null ? block : rootOf(block);
  if (root === null || (root.state & GUARDED) === 0) return undefined;
  return root.retained as Allocation;
}

/** The block of ours that `address` is in, among the arguments and what they point to. */
export function ownerAmong(address: bigint, keepers: unknown[]): Block | null {
  if (address === 0n) return null;
  for (const keeper of keepers) {
    const block = blockOf(keeper) ?? blockOfBuffer(keeper);
    if (block === null || block.borrowed) continue;
    if (block.contains(address)) return block;
    const target = allocationOf(block)?.find(toNumber(address))?.block;
    if (target?.contains(address)) return target;
  }
  return null;
}

/** The root block of an allocation, and what is known of its extent. */
export interface Extent extends Range {
  readonly root: Block;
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

const behindCalls = new WeakMap<Call, AddressIndex<Extent>>();

/**
 * The root block of the allocation that has a place in borrowed memory. Only if
 * `thorough` does it look behind arguments, which takes a walk for each call.
 */
export function findOwner(
  block: Block,
  offset: number,
  thorough: boolean,
): Block | null {
  const inCall = blocking.depth > 0 || thorough && pendingCalls.size > 0;
  if (!inCall && arenaExtents.size === 0) return null;
  const address = toNumber(block.base) + offset;
  const kept = arenaExtents.at(address).next().value;
  if (kept !== undefined) return kept.root;
  const calls = new Map<Call, unknown[]>();
  for (let level = blocking.depth - 1; level >= 0; level--) {
    const given = blocking.given[level] ?? [];
    for (const keeper of given) {
      const extent = extentOf(blockOf(keeper));
      if (extent !== undefined && covers(extent, address)) return extent.root;
    }
    if (thorough && given.length > 0) calls.set(blockingCalls()[level], given);
  }
  if (thorough) {
    for (const call of pendingCalls) {
      calls.set(call, call.roots);
    }
  }
  for (const [call, given] of calls) {
    if (!behindCalls.has(call)) behindCalls.set(call, indexBehind(given));
    const found = behindCalls.get(call)!.at(address).next().value;
    if (found !== undefined) return found.root;
  }
  return null;
}

function indexBehind(given: unknown[]): AddressIndex<Extent> {
  const blocks = reach(given.flatMap((keeper) => blockOf(keeper) ?? []));
  // A block over a user's buffer may go before the buffer does.
  return new AddressIndex(
    [...blocks].flatMap((block) =>
      block.detachable ? [] : extentOf(block) ?? []
    ),
  );
}
