/**
 * Keeps alive what pointer fields point to, and notices when that has ended.
 *
 * @module
 */

import type { Call } from "./activity.ts";
import { allocate, copyBytes } from "../memory/allocate.ts";
import {
  type Block,
  CHAINED,
  DETACHABLE,
  GUARDED,
  hazards,
  type Referent,
  type Referents,
  TARGETED,
} from "../memory/block.ts";
import type { Location } from "../memory/foreign.ts";
import { lateUse } from "./lifetime.ts";
import type { Site } from "../errors/site.ts";

/** Nobody tells us when C frees its memory, so its fields keep theirs for good. */
const foreignHolders = new Set<Referents>();

/** The referents of `block`, made if it has none. */
export function referentsOf(block: Block): Referents {
  if (block.referents !== null) return block.referents;
  const referents = block.referents = { byOffset: new Map(), checkedAt: -1 };
  if (block.lifetime !== null) block.lifetime.kept = referents;
  if (block.bounded || block.lifetime !== null) block.state |= GUARDED;
  else foreignHolders.add(referents);
  return referents;
}

/** Records that the field at `offset` is about to be set to `address`. */
export function retain(
  block: Block,
  offset: number,
  target: Block | null,
  address: bigint,
): void {
  if (block.referents !== null) takeReferent(block, offset);
  if (target !== null && !target.borrowed) {
    putReferent(block, offset, { block: target, address });
  }
}

/** Records what C has made the field at `offset` point to. */
export function adopt(block: Block, offset: number, referent: Referent): void {
  if (block.referents !== null) takeReferent(block, offset);
  putReferent(block, offset, referent);
}

function putReferent(
  block: Block,
  offset: number,
  referent: Referent,
): void {
  const target = referent.block;
  target.state |= TARGETED;
  // These can end without notice, so earlier verdicts no longer hold.
  const unchecked = target.referents !== null &&
    target.referents.checkedAt !== hazards.count;
  if (unchecked || (target.state & (CHAINED | DETACHABLE)) !== 0) {
    hazards.count++;
  }
  referentsOf(block).byOffset.set(offset, referent);
}

function takeReferent(block: Block, offset: number): void {
  const { byOffset } = block.referents!;
  followMove(block, offset, byOffset.get(offset));
  byOffset.delete(offset);
}

function pointsInto(referent: Referent, address: bigint): boolean {
  return address === referent.address || referent.block.contains(address);
}

/** C may have moved pointers between fields, as `qsort` does. */
function followMove(block: Block, offset: number, referent?: Referent): void {
  if (referent === undefined || referent.replaced) return;
  const { view } = block, address = view.getBigUint64(offset, true);
  if (pointsInto(referent, address)) return;
  const { byOffset } = block.referents!;
  if (block.borrowed) return tradePlaces(byOffset, offset, address);
  const byAddress = new Map<bigint, Referent>();
  for (const each of byOffset.values()) byAddress.set(each.address, each);
  const lost = new Map(byAddress);
  for (const [at, old] of byOffset) {
    const address = view.getBigUint64(at, true);
    const now = pointsInto(old, address) ? old : byAddress.get(address);
    byOffset.set(at, { ...now ?? old, replaced: now === undefined });
    if (now !== undefined) lost.delete(now.address);
  }
  if (lost.size === 0 || !block.bounded) return;
  // They may be in fields that JS never set.
  const first = block.start + (offset - block.start) % 8;
  for (let at = first; at + 8 <= block.end; at += 8) {
    const found = lost.get(view.getBigUint64(at, true));
    if (found !== undefined) byOffset.set(at, { ...found, replaced: false });
  }
}

/**
 * In C's memory the other fields may be unmapped by now, so none is read. The
 * referent that was displaced goes under the field that `address` came from.
 */
function tradePlaces(
  byOffset: Map<number, Referent>,
  offset: number,
  address: bigint,
): void {
  if (address === 0n) return;
  for (const [at, arrived] of byOffset) {
    if (arrived.address !== address) continue;
    byOffset.set(at, byOffset.get(offset)!).set(offset, arrived);
    return;
  }
}

/** Whether the field at `offset`, which holds `address`, already keeps its target. */
export function isRetained(
  block: Block,
  offset: number,
  address: bigint,
): boolean {
  const referent = block.referents?.byOffset.get(offset);
  return referent !== undefined && pointsInto(referent, address);
}

/** The block that the field at `offset`, which holds `address`, points into. */
export function referentAt(
  block: Block,
  offset: number,
  address: bigint,
): Block | null {
  const { byOffset } = block.referents!;
  let referent = byOffset.get(offset);
  if (referent === undefined) return null;
  if (!pointsInto(referent, address)) {
    if (block.borrowed || address === 0n) return null;
    followMove(block, offset, referent);
    referent = byOffset.get(offset)!;
    if (!pointsInto(referent, address)) return null;
  }
  // C may have reused its memory, and the address in it, for something new.
  return block.borrowed && referent.block.ending() !== undefined
    ? null
    : referent.block;
}

/** Copies a value with what its pointers keep alive. The ranges may overlap. */
export function copyValue(to: Location, from: Location, size: number): void {
  const moved = referentsIn(from, size);
  for (const [at] of referentsIn(to, size)) {
    to.block.referents!.byOffset.delete(to.offset + at);
  }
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
  for (const [at, referent] of moved) {
    putReferent(to.block, to.offset + at, referent);
    if (referent.block.ending() !== undefined) hazards.count++;
  }
}

/** The referents of a range, by their offset within it. */
function referentsIn(
  { block, offset }: Location,
  size: number,
): [number, Referent][] {
  const found: [number, Referent][] = [];
  if (block.referents === null) return found;
  const { byOffset } = block.referents;
  const visit = (at: number): void => {
    if (at < offset || at + 8 > offset + size || !byOffset.has(at)) return;
    followMove(block, at, byOffset.get(at));
    found.push([at - offset, byOffset.get(at)!]);
  };
  if (byOffset.size < size) { for (const at of byOffset.keys()) visit(at); }
  else for (let at = offset; at < offset + size; at++) visit(at);
  return found;
}

/** Checks that C can use `block`, and every pointer that JS stored in it. */
export function checkPassable(block: Block, site: Site): void {
  block.checkAlive(site);
  if ((block.state & GUARDED) === 0) return;
  if (block.referents!.checkedAt === hazards.count) return;
  const holders = new Set([block]);
  let lasting = true;
  for (const holder of holders) {
    const { byOffset } = holder.referents!;
    for (const [offset, referent] of byOffset) {
      if (referent.block.ending()) followMove(holder, offset, referent);
    }
    for (const [offset, referent] of byOffset) {
      const target = referent.block;
      const ending = target.ending();
      if (ending !== undefined) {
        if (!pointsInto(referent, holder.view.getBigUint64(offset, true))) {
          continue;
        }
        throw lateUse(site.message(
          `leads to a pointer whose target ${ending}; set that pointer to null first`,
        ));
      }
      if ((target.state & (CHAINED | DETACHABLE)) !== 0) lasting = false;
      const guarded = (target.state & GUARDED) !== 0;
      if (guarded && target.referents!.checkedAt !== hazards.count) {
        holders.add(target);
      }
    }
  }
  if (!lasting) return;
  for (const holder of holders) holder.referents!.checkedAt = hazards.count;
}

/** Keeps `roots`, and all that they point to, until `call` has ended. */
export function pinBlocks(call: Call, roots: readonly (Block | null)[]): void {
  const blocks = new Set(roots);
  for (const block of blocks) {
    if (block === null || block.borrowed) continue;
    call.kept.push(block, block.view);
    block.lifetime?.pin(call);
    blocks.add(block.parent);
    for (const referent of block.referents?.byOffset.values() ?? []) {
      blocks.add(referent.block);
    }
  }
}
