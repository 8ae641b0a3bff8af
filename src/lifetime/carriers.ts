/**
 * Tells from a block's flags alone that it leads to no owning pointer, so that a
 * call without one does no more than test them. See holding.ts.
 *
 * @module
 */

import {
  type Block,
  GUARDED,
  HOLDING,
  POINTS_TO_OWNER,
  TARGETED,
} from "../memory/block.ts";
import type { OwnerSet } from "../memory/owner_set.ts";

/** What generated wrappers share with this module. */
export const carriers = {
  /** A block with none of these flags leads to no owner. Zero until there is one. */
  flags: 0,
};

/** Says that the program has made an owning pointer. */
export function expectOwners(): void {
  if (carriers.flags === 0) carriers.flags = HOLDING | POINTS_TO_OWNER;
}

/** Makes `block`, which JS allocated, hold `owners` in place of those that it held. */
export function holdInMemory(block: Block, owners: OwnerSet | null): void {
  if (owners === null) return;
  block.owners = owners;
  markCarrier(block, HOLDING);
}

/** Says that a field in `memory` now points to `target`. */
export function noteTarget(memory: Block, target: Block): void {
  if (memory.bounded && (target.state & carriers.flags) !== 0) {
    markCarrier(memory, POINTS_TO_OWNER);
  }
}

function markCarrier(block: Block, flag: number): void {
  // The structs that already point to this block cannot be found and marked, so
  // from now on every struct that has a target is searched.
  if ((block.state & (TARGETED | carriers.flags)) === TARGETED) {
    carriers.flags |= GUARDED;
  }
  block.state |= flag;
}

/** Whether a field in `block` keeps `target` alive. */
export function keepsTarget(block: Block, target: Block): boolean {
  return !target.borrowed || target.owners !== null && block.isPlainMemory;
}
