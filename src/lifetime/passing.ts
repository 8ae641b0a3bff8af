/**
 * Refuses to give C a pointer whose fields lead to something that has ended. Only
 * the allocations that are in doubt are read.
 *
 * So a call costs the same on a long list as on a short one, whatever is disposed or
 * stored elsewhere; only each distinct buffer in its fields adds a check. Reading a
 * field that C changed likewise costs the same in an array of any length. These take
 * a walk over what the argument leads to, once for each call:
 *
 * - disposing something that it leads to, or that an allocation of more than 256
 *   bytes has not let go yet, since C may have duplicated the pointer;
 * - storing a buffer in it;
 * - setting or copying pointer fields in borrowed memory during the call, since that
 *   memory may be the argument's.
 *
 * @module
 */

import { lateUse } from "../errors/late_use.ts";
import type { Site } from "../errors/site.ts";
import type { Block } from "../memory/block.ts";
import type { Allocation } from "./allocation.ts";
import { allocationOf } from "./owners.ts";
import type { Target } from "./retained.ts";
import { chargeRelinking, shadowOf } from "./shadow.ts";

/** Checks that `block` is alive, and all that it leads to but for buffers. */
export function checkStorable(
  block: Block,
  site: Site,
): Allocation | undefined {
  block.checkAlive(site);
  const allocation = allocationOf(block);
  if (allocation?.shadow.sound === false) restore(allocation, site);
  return allocation;
}

/** Checks that C can use `block`, and every pointer that JS stored in it. */
export function checkPassable(block: Block, site: Site): void {
  const allocation = checkStorable(block, site);
  if (allocation?.shadow.fragile && !hasBuffers(allocation)) {
    checkBuffers(allocation, site);
  }
}

/** Makes `root` sound again, or throws. */
function restore(root: Allocation, site: Site): void {
  const doubtful = new Set([root]);
  let fragile = false, work = 0, relinked = false;
  for (const allocation of doubtful) {
    for (const target of liveTargets(allocation, site)) {
      const next = allocationOf(target.block);
      if (next?.shadow.sound === false) doubtful.add(next);
      else fragile ||= next?.shadow.fragile === true;
      fragile ||= target.block.detachable;
      work++;
      if (target.link.holder !== null) continue;
      target.connect(allocation.shadow, "relink");
      relinked = true;
    }
  }
  if (relinked) chargeRelinking(work);
  for (const allocation of doubtful) {
    allocation.shadow.sound = true;
    allocation.shadow.fragile = fragile;
    allocation.buffers = undefined;
  }
}

/** The targets that fields point to, none of which may have ended. */
function liveTargets(allocation: Allocation, site: Site): Target[] {
  const isFine = (target: Target): boolean =>
    target.block.ending() === undefined && allocation.holds(target);
  const { byField } = allocation, filed = [...byField.values()];
  if (filed.length === allocation.size && filed.every(isFine)) return filed;
  allocation.sweep();
  return [...byField.values()].filter((target) => {
    const ending = target.block.ending();
    // Where C has put an address of its own, that may still lead on to the target.
    if (ending === undefined) return allocation.addressIn(target.field) !== 0;
    if (!allocation.holds(target)) return false;
    throw lateUse(site.message(
      `leads to a pointer whose target ${ending}; set that pointer to null first`,
    ));
  });
}

function hasBuffers({ buffers }: Allocation): boolean {
  return buffers !== undefined && !buffers.some(({ detached }) => detached);
}

/** Nothing says when a buffer is detached, so each call asks all that it leads to. */
function checkBuffers(root: Allocation, site: Site): void {
  const buffers = new Set<ArrayBuffer>(), holders = new Set([root]);
  for (const holder of holders) {
    if (hasBuffers(holder)) {
      for (const buffer of holder.buffers!) buffers.add(buffer);
      continue;
    }
    for (const { block } of holder.targets()) {
      const next = allocationOf(block);
      if (next?.shadow.fragile) holders.add(next);
      if (!block.detachable) continue;
      const buffer = block.view.buffer as ArrayBuffer;
      if (buffer.detached) shadowOf(block).doubtHolders();
      else buffers.add(buffer);
    }
  }
  if (!root.shadow.sound) restore(root, site);
  root.buffers = [...buffers];
}
