/**
 * The users' buffers that the fields of one argument lead to.
 *
 * JS is not told when a buffer is detached, so every call has to ask each of them.
 * That takes about a nanosecond a buffer. The list is kept from call to call, and
 * follows the dirty fields to learn of new ones.
 *
 * @module
 */

import type { Block } from "../memory/block.ts";
import {
  type Allocation,
  allocationOf,
  type BufferList,
} from "./allocation.ts";
import { nodeOf } from "./graph.ts";

/** The list is made again once the changes since have amortised this many steps each. */
const STEPS_PER_CHANGE = 16;

let lastId = 0;

/** See the module's description. It may also have buffers that were let go lately. */
export class WatchedBuffers implements BufferList {
  /** An allocation that is `watchedBy` this has no other buffers than behind dirty fields. */
  readonly id: number = ++lastId;
  readonly #buffers = new Set<ArrayBufferLike>();
  /** A view's length is quicker to read than the buffer's `detached`. */
  readonly views: Uint8Array[] = [];
  #changesLeft: number;

  /** Finds the buffers behind `root`, and marks the fields of those that are detached. */
  constructor(root: Allocation) {
    const steps = this.#collect(
      root,
      (block) => nodeOf(block).markReferrersDirty(),
    );
    this.#changesLeft = steps / STEPS_PER_CHANGE;
  }

  allAttached(): boolean {
    const views = this.views;
    for (let i = 0; i < views.length; i++) {
      if (views[i].length === 0) return false;
    }
    return true;
  }

  afterChange(): WatchedBuffers | undefined {
    return --this.#changesLeft < 0 ? undefined : this;
  }

  update(root: Allocation): WatchedBuffers | undefined {
    if (this.afterChange() === undefined) return undefined;
    let complete = true;
    // The check has seen to the dirty fields. Any other needs a new list to mark it.
    this.#collect(root, (_, dirty) => complete &&= dirty);
    return complete ? this : undefined;
  }

  /** Gives the number of steps that it took. */
  #collect(
    root: Allocation,
    onDetached: (block: Block, dirty: boolean) => void,
  ): number {
    const reached = new Set([root]);
    let steps = 0;
    for (const allocation of reached) {
      const known = allocation.watchedBy === this.id, { buffers } = allocation;
      allocation.watchedBy = this.id;
      if (!known && !allocation.node.dirty && buffers?.allAttached()) {
        for (const { buffer } of buffers.views) this.#add(buffer);
        steps += buffers.views.length;
        continue;
      }
      const targets = known ? allocation.dirtyTargets() : allocation.targets();
      steps += targets.length;
      for (const { block, backReference } of targets) {
        const next = allocationOf(block);
        if (next?.node.reachesBuffer || next?.node.dirty) reached.add(next);
        if (!block.detachable) continue;
        const buffer = block.view.buffer as ArrayBuffer;
        if (buffer.detached) onDetached(block, backReference.dirty);
        else this.#add(buffer);
      }
    }
    return steps;
  }

  #add(buffer: ArrayBufferLike): void {
    if (this.#buffers.has(buffer)) return;
    this.#buffers.add(buffer);
    this.views.push(new Uint8Array(buffer, 0, 1));
  }
}
