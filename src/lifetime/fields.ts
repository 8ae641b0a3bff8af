/**
 * Writing, reading and copying pointer fields. Every change that JS makes to one
 * goes through here, and has three steps: vacate the field, write it, settle.
 *
 * @module
 */

import { loadAddress, toNumber } from "../memory/address_index.ts";
import { allocate, copyBytes } from "../memory/allocate.ts";
import {
  type Block,
  GUARDED,
  type Located,
  OFFSET,
  WRITTEN,
} from "../memory/block.ts";
import type { Location } from "../memory/foreign.ts";
import { Allocation, allocationOf, rootOf } from "./allocation.ts";
import { borrowedMemory } from "./borrowed.ts";
import { now } from "./calls.ts";
import { keepsTarget } from "./carriers.ts";
import { blockOf, findOwner, ownerAmong } from "./lookup.ts";
import { currentIndex } from "./reachable_index.ts";
import type { Lifetime } from "./release.ts";
import { type Retained, Target } from "./retained.ts";

function makeAllocation(root: Block): Allocation {
  if ((root.state & GUARDED) === 0) {
    root.retained = new Allocation(root);
    root.state |= GUARDED;
    if (root.lifetime) (root.lifetime as Lifetime).kept = root.retained;
  }
  return root.retained as Allocation;
}

/** What keeps the targets of the field at `offset`; undefined if nothing does yet. */
function retainedAt(
  block: Block,
  offset: number,
  thorough = false,
): Retained | undefined {
  const root = rootOf(block) ?? findOwner(block, offset, thorough);
  return root === null ? borrowedMemory : allocationOf(root);
}

/** The root block of the allocation whose field is about to get a target. */
function rootToWrite(block: Block, offset: number): Block | null {
  if (block.borrowed) block.bare.state |= WRITTEN;
  return rootOf(block) ?? findOwner(block, offset, true);
}

/** What keeps the targets of the allocation of `root`, or of borrowed memory. */
function retainerFor(root: Block | null): Retained {
  return root === null ? borrowedMemory : makeAllocation(root);
}

/** Learns that an owning pointer's allocation has `size` bytes from `offset`. */
export function learnExtent(block: Block, offset: number, size: number): void {
  const root = rootOf(block);
  if (root === null || root.bounded) return;
  const allocation = makeAllocation(root);
  allocation.extend(allocation.fieldAt(block, offset), size);
  currentIndex()?.update(root);
}

/** Sets the field at `offset` to `address`, which is in `target` if that is known. */
export function storePointer(
  block: Block,
  offset: number,
  target: Block | null,
  address: bigint,
): void {
  const kept = target !== null && keepsTarget(block, target), { view } = block;
  const root = kept ? rootToWrite(block, offset) : null;
  const retained = kept ? retainerFor(root) : retainedAt(block, offset);
  if (retained === undefined) return view.setBigUint64(offset, address, true);
  const field = retained.fieldAt(block, offset);
  const hint = retained.byField.get(field), old = loadAddress(view, offset);
  // Storing again what is there changes nothing. A loop often does.
  const same = hint?.block === target && hint.address === address &&
    old === toNumber(address);
  if (same && hint.backReference.referrer !== null) return;
  const next = kept && new Target(target, address, now(), field);
  if (
    next && hint && retained instanceof Allocation && retained.holdsOnce(hint)
  ) {
    view.setBigUint64(offset, address, true);
    retained.replace(hint, next);
  } else {
    retained.vacate(field, old);
    view.setBigUint64(offset, address, true);
    if (next) retained.add(next);
    retained.settle();
  }
  if (root !== null) currentIndex()?.update(root, target!);
}

/** The block that the field at `offset`, which holds `address`, points into. */
export function targetAt(
  block: Block,
  offset: number,
  address: bigint,
): Block | null {
  if (address === 0n) return null;
  const retained = allocationOf(block) ?? retainedAt(block, offset);
  if (retained === undefined) return null;
  const field = retained.fieldAt(block, offset);
  const hint = retained.byField.get(field);
  if (retained !== borrowedMemory) {
    if (hint?.address === address) return hint.block;
    return retained.resolve(field, toNumber(address))?.block ?? null;
  }
  // C may have reused its memory, and the address in it, for something new.
  const target = retained.resolve(field, toNumber(address))?.block;
  return target && target.ending() === undefined ? target : null;
}

/** Copies a value. If it has pointers, so are their targets. The ranges may overlap. */
export function copyValue(
  to: Location,
  from: Location,
  size: number,
  holdsPointers: boolean,
): void {
  const targets = holdsPointers || from.block.bounded
    ? targetsIn(from, size).filter(([, t]) => keepsTarget(to.block, t.block))
    : [];
  if (targets.length === 0 && !holdsPointers) return moveBytes(to, from, size);
  const { block, offset } = to;
  const kept = targets.length > 0;
  const root = kept ? rootToWrite(block, offset) : null;
  const retained = kept ? retainerFor(root) : retainedAt(block, offset);
  const first = retained?.fieldAt(block, offset) ?? 0;
  retained?.forEachPlace(first, size, (at) => {
    retained.vacate(first + at, loadAddress(block.view, offset + at));
  });
  moveBytes(to, from, size);
  for (const [at, { block, address }] of targets) {
    // Only a misaligned field can have been passed over.
    if (retained!.byField.has(first + at)) retained!.vacate(first + at, 0);
    retained!.add(new Target(block, address, now(), first + at));
    if (root !== null) currentIndex()?.update(root, block);
  }
  retained?.settle();
}

function targetsIn(
  { block, offset }: Location,
  size: number,
): [at: number, Target][] {
  const found: [number, Target][] = [];
  const retained = retainedAt(block, offset, true);
  const first = retained?.fieldAt(block, offset) ?? 0;
  retained?.forEachPlace(first, size, (at) => {
    const address = loadAddress(block.view, offset + at);
    if (address === 0) return;
    // An unknown address may be further on in an owning pointer's memory.
    const target = retained.resolve(first + at, address) ??
      retained.byField.get(first + at);
    const stale = retained === borrowedMemory && target?.block.ending();
    if (target !== undefined && !stale) found.push([at, target]);
  });
  return found;
}

function moveBytes(to: Location, from: Location, size: number): void {
  const distance = to.block.addressOf(to.offset) -
    from.block.addressOf(from.offset);
  let { view } = from.block, { offset } = from;
  if (distance > 0n && distance < size) {
    const spare = allocate(size, 1);
    copyBytes(spare.view, spare.start, view, offset, size);
    view = spare.view;
    offset = spare.start;
  }
  copyBytes(to.block.view, to.offset, view, offset, size);
}

/** Lets go of the targets of a draft that has served its purpose. */
export function discardDraft(draft: Block): void {
  allocationOf(draft)?.clear();
}

/** Makes the addresses that C stored in `sinks` keep their owners among `keepers`. */
export function adoptAddresses(
  sinks: [keeper: unknown, offsets: readonly number[]][],
  keepers: unknown[],
): void {
  // All are found before any is recorded, since C may have swapped two.
  const found: Parameters<typeof storePointer>[] = [];
  for (const [keeper, offsets] of sinks) {
    const block = blockOf(keeper);
    if (!block?.bounded || block.ending() !== undefined) continue;
    const start = keeper === block
      ? block.start
      : (keeper as Located)[OFFSET]();
    for (const distance of offsets) {
      const at = start + distance;
      if (at + 8 > block.end) continue;
      const address = block.view.getBigUint64(at, true);
      if (targetAt(block, at, address) !== null) continue;
      const owner = ownerAmong(address, keepers);
      if (owner !== null) found.push([block, at, owner, address]);
    }
  }
  for (const store of found) storePointer(...store);
}
