/**
 * When the targets of one allocation are let go.
 *
 * - A sweep reads the whole allocation, files what it finds, and drops the targets
 *   that are still loose.
 * - Sweeps are amortised: each write earns a share of one, in bytes. A sweep that
 *   has not been earned yet happens after the next collection.
 *
 * @module
 */

import {
  covers,
  findAddress,
  loadAddress,
  type Range,
} from "../memory/address_index.ts";
import { type Block, GUARDED } from "../memory/block.ts";
import { cover } from "../memory/foreign.ts";
import { anyCallUnderWay, pendingCalls } from "./calls.ts";
import { noteTarget } from "./carriers.ts";
import { type BlockNode, nodeOf } from "./graph.ts";
import { afterCallsUsing, type Referrer, share, spread } from "./reach.ts";
import type { Lifetime } from "./release.ts";
import { type Linking, PAGE, Retained, SWEEPING, Target } from "./retained.ts";

/** The number of bytes of a sweep that each write earns. */
const BYTES_PER_WRITE = 256;

/** Overwriting a large target earns its size too, so that it is freed soon. Each counts once. */
const counted = new WeakSet<ArrayBufferLike>();

/** The users' buffers that an allocation leads to. See watched_buffers.ts. */
export interface BufferList {
  readonly id: number;
  /** A view of each buffer. */
  readonly views: readonly Uint8Array[];
  allAttached(): boolean;
  /** Counts a change that may have let a buffer go. Gives undefined if the list is too stale to keep. */
  afterChange(): BufferList | undefined;
  /** Adds the buffers behind the dirty fields of `root`, which counts as a change. */
  update(root: Allocation): BufferList | undefined;
}

/** The targets of an allocation that JS made, or that an owning pointer stands for. */
export class Allocation extends Retained implements Referrer {
  /** The buffers that its fields lead to, if they are known. */
  buffers: BufferList | undefined = undefined;
  /** The `id` of the last such list to have looked at its fields, or 0. */
  watchedBy = 0;
  readonly node: BlockNode;
  // An owning block must stay out of here: its finalizer holds this object.
  readonly #memory: Block;
  readonly #lifetime: Lifetime | null;
  #start = Infinity;
  #end = -Infinity;
  /** In C's memory, the runs of whole pages that JS knows of: their ends by their starts. */
  #runs: Map<number, number> | undefined = undefined;
  #runBytes = 0;
  /** No word outside this range is the address of a target. */
  readonly #hull = { low: Infinity, high: 0 };
  #credit = 0;
  #handedBack = false;

  constructor(block: Block) {
    super(block.base);
    this.node = nodeOf(block);
    this.#memory = block.bounded ? block : block.parent!;
    this.#lifetime = block.lifetime as Lifetime | null;
    if (block.bounded) this.extend(block.start, block.end - block.start);
  }

  /** The addresses that are known to be in the allocation. */
  get range(): Range {
    const base = this.origin;
    return { low: base + this.#start, high: base + this.#end };
  }

  /** The number of bytes that a sweep reads, at most. */
  get cost(): number {
    const size = this.#end - this.#start;
    return this.#memory.bounded ? size : Math.min(size, this.#runBytes);
  }

  /** Learns that `size` bytes from `field` are in the allocation. */
  extend(field: number, size: number): void {
    this.#start = Math.min(this.#start, field);
    this.#end = Math.max(this.#end, field + size);
    if (this.#memory.bounded || size === 0) return;
    const start = field - (this.origin + field) % PAGE;
    const end = start + Math.ceil((field + size - start) / PAGE) * PAGE;
    const known = (this.#runs ??= new Map()).get(start) ?? start;
    if (end <= known) return;
    this.#runs.set(start, end);
    this.#runBytes += end - known;
  }

  override add(target: Target, how: Linking = "link"): void {
    super.add(target);
    const { block, field } = target, hull = this.#hull;
    this.extend(field, 8);
    noteTarget(this.#memory, block);
    hull.low = Math.min(hull.low, target.low);
    hull.high = Math.max(hull.high, target.high);
    const { node } = this;
    target.connect(node, how);
    if (this.#shared) share(block);
    if (node.exposed) spread("exposed", block);
    if (!needsCheck(block)) return;
    // An allocation that is never passed would list its old targets for good.
    if (node.dirty !== undefined && node.dirty.length > 2 * this.size) {
      node.dirty = node.dirty.filter(({ dropped }) => !dropped);
    }
    node.markDirty(target.backReference);
    if (node.exposed && pendingCalls.newest !== undefined) {
      allocationOf(block)?.relinkAll();
    }
  }

  /** The targets that need a new check. */
  dirtyTargets(): Target[] {
    const targets: Target[] = [];
    let anyLoose = false;
    for (const reference of this.node.dirty ?? []) {
      const target = this.byField.get(reference.field);
      if (target?.backReference === reference) targets.push(target);
      else anyLoose ||= !reference.dropped;
    }
    for (const target of anyLoose ? this.unfiledTargets() : []) {
      if (target.backReference.dirty) targets.push(target);
    }
    return targets;
  }

  /** Says that the dirty targets have passed their check. */
  markClean(reachesBuffer: boolean): void {
    const { node } = this;
    for (const reference of node.dirty ?? []) reference.dirty = false;
    node.dirty = undefined;
    node.reachesBuffer = reachesBuffer;
  }

  relinkAll(): void {
    const reached = new Set<Allocation>([this]);
    for (const allocation of reached) {
      for (const target of allocation.dirtyTargets()) {
        target.reconnect(allocation.node);
        const next = allocationOf(target.block);
        if (next?.node.dirty !== undefined) reached.add(next);
      }
    }
  }

  /** The address that is in `field` now. */
  addressIn(field: number): number {
    const { block, offset } = cover(this.#memory, field, 8, SWEEPING)!;
    return loadAddress(block.prepare(SWEEPING), offset);
  }

  /** Whether the field of `target` still points to it. */
  holds(target: Target): boolean {
    return covers(target, this.addressIn(target.field));
  }

  vacate(field: number, address: number): void {
    const target = this.resolve(field, address);
    // C may have moved it here, and left nothing behind.
    if (target && target.field !== field && !this.holds(target)) {
      if (this.isFiled(target)) this.#loosen(target.field);
    }
    this.#loosen(field);
  }

  /** Whether a glance shows that a sweep would find `target` in its own field alone. */
  holdsOnce(target: Target): boolean {
    const start = this.#start,
      end = this.#end,
      { view, bounded } = this.#memory;
    if (!bounded || end - start > BYTES_PER_WRITE) return false;
    if (this.loose.length > 0 || this.step !== 8) return false;
    for (let at = start + (target.field - start & 7); at + 8 <= end; at += 8) {
      const address = loadAddress(view, at);
      if (covers(target, address) !== (at === target.field)) return false;
      if (address === 0 && this.byField.has(at)) return false;
    }
    return true;
  }

  /** Puts `next` in the place of a target that it {@linkcode holdsOnce}. */
  replace(target: Target, next: Target): void {
    this.add(next);
    this.#letGo(target);
  }

  settle(): void {
    if (this.loose.length === 0) return;
    if (this.#credit >= this.cost) this.sweep();
    else sweepAfterCollection(this);
  }

  /** Files every target under the fields that point to it, and drops the loose ones. */
  sweep(): void {
    if (unswept.size > 0) unswept.delete(this);
    if (!this.#scanAll(this.#hull)) return;
    this.#loosenStaleHints();
    this.#credit = 0;
    const { loose } = this;
    this.loose = [];
    for (const target of loose) this.#letGo(target);
  }

  /** A sweep for one target, which only compares each word with its address. */
  sweepFor(target: Target): void {
    if (!this.#scanAll(target)) return;
    const index = this.loose.lastIndexOf(target);
    if (index >= 0) this.#letGo(this.loose.splice(index, 1)[0]);
  }

  /** Says that C has handed back a pointer into it. If it is a copy, its functions must stay. */
  outliveCall(): void {
    if (this.#handedBack) return;
    this.#handedBack = true;
    for (const { block: { lifetime } } of this.byField.values()) {
      if (lifetime !== null) (lifetime as Lifetime).onUnheld = undefined;
    }
  }

  /** Drops every target. C must never have seen the allocation. */
  clear(): void {
    for (const target of this.targets()) this.drop(target);
    this.byField.clear();
  }

  get #shared(): boolean {
    return this.node.shared || !this.#memory.bounded;
  }

  #loosen(field: number): void {
    const target = this.byField.get(field);
    if (target === undefined) return;
    this.byField.delete(field);
    this.loose.push(target);
    this.#credit += BYTES_PER_WRITE;
    const size = target.high - target.low;
    if (size < PAGE || this.#credit >= this.cost) return;
    const { buffer } = target.block.view;
    if (!counted.has(buffer)) this.#credit += size;
    counted.add(buffer);
  }

  /** Files the pointers into `range`. Gives false if the memory is gone. */
  #scanAll(range: Range): boolean {
    if (this.#lifetime?.ended || this.#memory.ending() !== undefined) {
      return false;
    }
    if (this.#memory.bounded) this.#scan(this.#start, this.#end, range);
    else this.#scanPages(range);
    return true;
  }

  /** C's allocation may have holes, so only the pages that JS knows of are read. */
  #scanPages(range: Range): void {
    let done = this.#start;
    for (
      const [start, end] of [...this.#runs ?? []].sort(([a], [b]) => a - b)
    ) {
      const from = Math.max(start, done), to = Math.min(end, this.#end);
      if (from >= to) continue;
      // A misaligned field may lie across the join of two runs.
      this.#scan(
        from === done ? Math.max(from - 7, this.#start) : from,
        to,
        range,
      );
      done = to;
    }
  }

  /** C may have moved a loose block's other pointers too, and left hints at NULL fields. */
  #loosenStaleHints(): void {
    let blocks: Set<Block> | undefined;
    for (const { field, block } of this.byField.values()) {
      if (this.addressIn(field) !== 0) continue;
      blocks ??= new Set(this.loose.map((target) => target.block));
      if (blocks.has(block)) this.#loosen(field);
    }
  }

  #scan(start: number, end: number, range: Range): void {
    const { block, offset } = cover(
      this.#memory,
      start,
      end - start,
      SWEEPING,
    )!;
    const view = block.prepare(SWEEPING);
    const { step } = this, limit = offset + end - start;
    let at = offset + (-(this.origin + start) & step - 1);
    for (; (at = findAddress(view, at, limit, step, range)) >= 0; at += step) {
      this.#file(start + at - offset, loadAddress(view, at));
    }
  }

  #file(field: number, address: number): void {
    const found = this.resolve(field, address);
    if (found === undefined || found === this.byField.get(field)) return;
    this.#loosen(field);
    const copy = new Target(found.block, found.address, found.since, field);
    this.add(copy, "relink");
  }

  #letGo(target: Target): void {
    if (anyCallUnderWay() && this.#waitForCalls(target)) return;
    if (this.node.reachesBuffer && needsCheck(target.block)) {
      // The lists of buffers upstream must not keep this one alive for good.
      this.buffers = this.buffers?.afterChange();
      this.node.markDirty();
    }
    this.drop(target);
  }

  /** A call may have read the pointer, or be moving it. If so, we look for it again afterwards. */
  #waitForCalls(target: Target): boolean {
    const users = { since: target.since, shared: this.#shared };
    const waits = afterCallsUsing(this.node, users, () => {
      this.awaiting!.delete(target);
      this.loose.push(target);
      this.#credit += BYTES_PER_WRITE;
      this.settle();
    });
    if (waits) (this.awaiting ??= new Set()).add(target);
    return waits;
  }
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

/** Whether an allocation that points to `block` has to be checked before it is passed. */
function needsCheck(block: Block): boolean {
  for (let at: Block | null = block; at !== null; at = at.parent) {
    const node = at.node as BlockNode | null;
    if (node?.dirty !== undefined || node?.reachesBuffer) return true;
  }
  return block.detachable || block.ending() !== undefined;
}

/** Waiting keeps an allocation alive, so past this many bytes the wait is given up. */
const MOST_UNSWEPT_BYTES = 1 << 25;

const unswept = new Set<Allocation>();
let unsweptBytes = 0;

const collections = new FinalizationRegistry(() => {
  unsweptBytes = 0;
  for (const allocation of [...unswept]) allocation.sweep();
});

function sweepAfterCollection(allocation: Allocation): void {
  if (unswept.has(allocation)) return;
  if (unsweptBytes === 0) collections.register({}, undefined);
  if (unsweptBytes > MOST_UNSWEPT_BYTES) unswept.clear(), unsweptBytes = 0;
  unswept.add(allocation);
  unsweptBytes += allocation.cost;
}
