/**
 * How a pointer that C lends keeps its owners from being collected.
 *
 * - A block *holds* the owning pointers in its `owners`. An owning pointer's block
 *   holds itself. Holding only stops the collector: a dispose does not wait for it.
 * - A borrowed result gets a block that holds the owners of the call's arguments,
 *   and so does every pointer that is read through such a block.
 * - A field in JS's own memory keeps such a block as it keeps any other target. A
 *   field in C's memory does not, or an owner that points to its own child would
 *   never be collected.
 *
 * @module
 */

import {
  type Block,
  HOLDING,
  POINTS_TO_OWNER,
  WRITTEN,
} from "../memory/block.ts";
import { locateForeign } from "../memory/foreign.ts";
import { OwnerSet } from "../memory/owner_set.ts";
import { allocationOf } from "./allocation.ts";
import { carriers } from "./carriers.ts";
import { storePointer, targetAt } from "./fields.ts";
import { blockOf } from "./lookup.ts";

/** A call follows at most this many fields of an argument, so its cost has a limit. */
const MOST_FIELDS = 64;

/** The owners that `block` holds, itself or through its fields. */
export function ownersOf(block: Block | null): OwnerSet | null {
  if (block === null || (block.state & carriers.flags) === 0) return null;
  return block.isPlainMemory ? ownersBehind(block) : block.owners;
}

function ownersBehind(root: Block): OwnerSet | null {
  if (allocationOf(root) === undefined) return root.owners;
  const reached = new Set([root]);
  let owners: OwnerSet | null = null, fieldsLeft = MOST_FIELDS;
  for (const block of reached) {
    owners = OwnerSet.union(owners, block.owners);
    const allocation = block.isPlainMemory ? allocationOf(block) : undefined;
    if (allocation === undefined) continue;
    if (allocation.size > fieldsLeft) {
      // Holding the memory itself keeps whatever its fields point to.
      owners = OwnerSet.union(owners, asOwner(block));
      continue;
    }
    fieldsLeft -= allocation.size;
    for (const target of allocation.targets()) {
      if ((target.block.state & carriers.flags) !== 0) {
        reached.add(target.block);
      }
    }
  }
  return owners;
}

const wholeBlocks = new WeakMap<Block, OwnerSet>();

/** The set of `block` alone. It is always the same, so that a union has it only once. */
function asOwner(block: Block): OwnerSet {
  if (!wholeBlocks.has(block)) {
    wholeBlocks.set(block, new OwnerSet(block, null));
  }
  return wholeBlocks.get(block)!;
}

/** The owners that any of these pointers, views and blocks hold. */
export function ownersAmong(keepers: readonly unknown[]): OwnerSet | null {
  let owners: OwnerSet | null = null;
  for (const keeper of keepers) {
    owners = OwnerSet.union(owners, ownersOf(blockOf(keeper)));
  }
  return owners;
}

/** A block of C's memory at `address` that holds `owners`; null if it needs none. */
export function holdingBlock(
  address: bigint,
  owners: OwnerSet | null,
): Block | null {
  if (owners === null || address === 0n) return null;
  return locateForeign(address, 0).block.holding(owners);
}

/**
 * The block for the pointer `address`, which was read at `offset` in `block`. Null if
 * the pointer only has to hold `block.owners`.
 */
export function blockBehind(
  block: Block,
  offset: number,
  address: bigint,
): Block | null {
  if (block.borrowed && (block.bare.state & WRITTEN) === 0) return null;
  const target = targetAt(block, offset, address);
  if (target !== null) return target;
  const owners = ownersOf(block);
  return owners === block.owners ? null : holdingBlock(address, owners);
}

/** As `targetAt`, but never a borrowed block, which says nothing about the memory. */
export function knownTargetAt(
  block: Block,
  offset: number,
  address: bigint,
): Block | null {
  const target = targetAt(block, offset, address);
  return target === null || target.borrowed ? null : target;
}

/** Makes the pointer at `offset` hold `owners`, unless it points into known memory. */
export function holdInField(
  block: Block,
  offset: number,
  owners: OwnerSet | null,
): void {
  if (owners === null) return;
  const address = block.view.getBigUint64(offset, true);
  if (knownTargetAt(block, offset, address) !== null) return;
  storePointer(block, offset, holdingBlock(address, owners), address);
}

/** Makes memory that JS allocated forget the owners of the borrowed pointers in it. */
export function forgetOwners(block: Block): void {
  block.owners = null;
  block.state &= ~HOLDING;
  const allocation = allocationOf(block);
  if (allocation === undefined || (block.state & POINTS_TO_OWNER) === 0) return;
  allocation.sweep();
  const fields = [...allocation.byField.values()]
    .filter((target) => target.block.borrowed)
    .map(({ field }) => [field, block.view.getBigUint64(field, true)] as const);
  // A target is only let go when no field points to it, so clear these for a moment.
  for (const [field] of fields) storePointer(block, field, null, 0n);
  allocation.sweep();
  for (const [field, address] of fields) {
    block.view.setBigUint64(field, address, true);
  }
}
