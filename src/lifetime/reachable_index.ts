/**
 * The allocations that the arguments of calls lead to, by address. It says whose
 * memory a pointer is in when C passes it to a callback, and JS sets a field there.
 *
 * Indexing an argument takes a walk, so the index is kept for later calls, and stores
 * keep it up to date. It must not keep memory alive for long: the collector may take
 * it, and it is dropped when it has doubled with blocks that were seen only once.
 *
 * @module
 */

import { AddressIndex, type Range } from "../memory/address_index.ts";
import { type Block, NO_BYTES } from "../memory/block.ts";
import { pendingCalls } from "./calls.ts";
import { pinning, walk } from "./reach.ts";
import type { Lifetime } from "./release.ts";

/** The root block of an allocation, and what is known of its extent. */
export interface Extent extends Range {
  readonly root: Block;
}

/** The weight that an index may always have. A block weighs 1, and 1 more for each KiB. */
const FREE_WEIGHT = 1024;

const indexedBefore = new WeakSet<Block>();

/** See the module's description. */
export class ReachableIndex {
  #byAddress = new AddressIndex<Extent>();
  /** All that these blocks lead to is here too. */
  readonly #extents = new Map<Block, Extent | undefined>();
  #weightLeft = FREE_WEIGHT;

  constructor(readonly extentOf: (block: Block) => Extent | undefined) {}

  get overgrown(): boolean {
    return this.#weightLeft < 0;
  }

  /** Adds `root`, and all that it leads to. */
  add(root: Block): void {
    walk(root, (block) => {
      if (this.#extents.has(block)) return false;
      this.#place(block);
      const weight = 1 + (block.bounded ? block.end - block.start >>> 10 : 0);
      this.#weightLeft += indexedBefore.has(block) ? weight : -weight;
      indexedBefore.add(block);
      return true;
    });
  }

  /** Says that the allocation of `root` may have grown, or points to `target` now. */
  update(root: Block, target?: Block): void {
    if (!this.#extents.has(root)) return;
    if (!root.bounded) this.#place(root);
    if (target !== undefined) this.add(target);
  }

  /** The root block of the allocation that `address` is in. */
  find(address: number): Block | null {
    for (const { root } of this.#byAddress.at(address)) {
      // Memory that has been given back may be someone else's by now.
      const gone = root.bounded
        ? root.view === NO_BYTES
        : (root.lifetime as Lifetime).released;
      if (!gone) return root;
    }
    return null;
  }

  /** Lets go of every block. A WeakRef keeps the index itself until the turn ends. */
  clear(): void {
    this.#extents.clear();
    this.#byAddress = new AddressIndex();
  }

  #place(block: Block): void {
    const old = this.#extents.get(block);
    // A block over a user's buffer may go before the buffer does.
    const extent = block.detachable ? undefined : this.extentOf(block);
    const usable = extent !== undefined && extent.low < extent.high;
    if (old !== undefined) this.#byAddress.delete(old);
    if (usable) this.#byAddress.add(extent);
    this.#extents.set(block, usable ? extent : undefined);
  }
}

let current: WeakRef<ReachableIndex> | undefined;

/** The index, if there is one that is worth keeping. */
export function currentIndex(): ReachableIndex | undefined {
  if (current === undefined) return undefined;
  const index = current.deref();
  if (index !== undefined && !index.overgrown) return index;
  index?.clear();
  return current = pinning.observer = undefined;
}

/** Starts an index, which has the arguments of all nonblocking calls. */
export function startIndex(
  extentOf: (block: Block) => Extent | undefined,
): ReachableIndex {
  const index = new ReachableIndex(extentOf);
  for (const call of pendingCalls) {
    for (const block of call.roots) index.add(block);
  }
  current = new WeakRef(index);
  pinning.observer = (block): void => currentIndex()?.add(block);
  return index;
}
