/**
 * Refuses to give C a pointer whose fields lead to something that has ended.
 *
 * Only the fields that are marked dirty are read. So a call costs the same on a long
 * list as on a short one, whatever was disposed or stored before it.
 *
 * @module
 */

import { lateUse } from "../errors/late_use.ts";
import type { Site } from "../errors/site.ts";
import type { Block } from "../memory/block.ts";
import { type Allocation, allocationOf } from "./allocation.ts";
import { markDisposed, postponeCutting } from "./graph.ts";
import type { Target } from "./retained.ts";
import { WatchedBuffers } from "./watched_buffers.ts";

/** Checks that `block` is alive, and all that it leads to but for buffers. */
export function checkStorable(
  block: Block,
  site: Site,
): Allocation | undefined {
  block.checkAlive(site);
  const allocation = allocationOf(block);
  if (allocation === undefined) return undefined;
  markDisposed();
  if (allocation.node.dirty !== undefined) checkDirty(allocation, site);
  return allocation;
}

/** Checks that C can use `block`, and every pointer that JS stored in it. */
export function checkPassable(block: Block, site: Site): void {
  const root = checkStorable(block, site);
  if (!root?.node.reachesBuffer || root.buffers?.allAttached()) return;
  // This marks the fields that lead to a detached buffer.
  root.buffers = new WatchedBuffers(root);
  if (root.node.dirty !== undefined) checkDirty(root, site);
}

function checkDirty(root: Allocation, site: Site): void {
  const unreached = new Set<Allocation>();
  const ending = clean(root, unreached);
  if (ending !== undefined) {
    throw lateUse(site.message(
      `leads to a pointer whose target ${ending}; set that pointer to null first`,
    ));
  }
  // C may still use these, so a nonblocking call must be able to find its way to them.
  for (const allocation of unreached) {
    if (allocation.node.dirty !== undefined) clean(allocation, unreached);
  }
}

/**
 * Makes `root` clean, or says how a target behind it has ended. Adds to `unreached`
 * the dirty targets whose pointers C has taken out of their fields.
 */
function clean(
  root: Allocation,
  unreached: Set<Allocation>,
): string | undefined {
  const dirty = new Set([root]);
  let reachesBuffer = false, steps = 0, relinked = false;
  for (const allocation of dirty) {
    reachesBuffer ||= allocation.node.reachesBuffer;
    for (const target of placeDirtyTargets(allocation)) {
      const ending = target.block.ending(), next = allocationOf(target.block);
      const filed = allocation.isFiled(target);
      steps++;
      relinked = target.reconnect(allocation.node) || relinked;
      if (ending !== undefined) {
        if (filed && allocation.holds(target)) return ending;
        continue;
      }
      reachesBuffer ||= target.block.detachable ||
        next?.node.reachesBuffer === true;
      if (next?.node.dirty === undefined) continue;
      // Where C has put an address of its own, that may still lead on to the target.
      if (filed && allocation.addressIn(target.field) !== 0) dirty.add(next);
      else unreached.add(next);
    }
  }
  if (relinked) postponeCutting(steps);
  root.buffers = root.buffers?.update(root);
  for (const allocation of dirty) {
    allocation.markClean(reachesBuffer);
    if (allocation !== root) allocation.buffers = undefined;
    if (allocation.watchedBy !== root.buffers?.id) allocation.watchedBy = 0;
  }
}

/** Searching for more targets than this, one by one, is slower than a sweep. */
const MOST_SEARCHES = 16;

/** The dirty targets, after finding where C has moved those that may fail the check. */
function placeDirtyTargets(allocation: Allocation): Target[] {
  const targets = allocation.dirtyTargets();
  const displaced = targets.filter((target) =>
    (target.block.ending() !== undefined ||
      allocationOf(target.block)?.node.dirty !== undefined) &&
    !(allocation.isFiled(target) && allocation.holds(target))
  );
  if (displaced.length === 0) return targets;
  if (displaced.length > MOST_SEARCHES) allocation.sweep();
  else for (const target of displaced) allocation.sweepFor(target);
  return allocation.dirtyTargets();
}
