/**
 * When the targets of one allocation are let go.
 *
 * - A sweep reads the whole allocation, files what it finds, and drops the targets
 *   that are still loose.
 * - Writes pay for sweeps in proportion to the allocation's size. What they have
 *   not paid for is swept after the next collection.
 *
 * @module
 */

import { covers, loadAddress, type Range } from "../memory/address_index.ts";
import type { Block } from "../memory/block.ts";
import { cover } from "../memory/foreign.ts";
import { blocking, pendingCalls } from "./calls.ts";
import { callsUsing, share } from "./reach.ts";
import type { Lifetime } from "./release.ts";
import { type Linking, PAGE, Retained, SWEEPING, Target } from "./retained.ts";
import { type Shadow, shadowOf } from "./shadow.ts";

/** The number of bytes of a sweep that each write pays for. */
const BYTES_PER_WRITE = 256;

/** Large buffers pay for a sweep with their size, but only once. */
const paidFor = new WeakSet<ArrayBufferLike>();

/** The targets of an allocation that JS made, or that an owning pointer stands for. */
export class Allocation extends Retained {
  /** The buffers that its fields lead to, if they are known. */
  buffers: ArrayBuffer[] | undefined = undefined;
  readonly shadow: Shadow;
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

  constructor(block: Block) {
    super(block.base);
    this.shadow = shadowOf(block);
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
    hull.low = Math.min(hull.low, target.low);
    hull.high = Math.max(hull.high, target.high);
    target.connect(this.shadow, how);
    if (this.#shared) share(block);
    if (needsCheck(block)) this.shadow.doubt();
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
      if (this.byField.get(target.field) === target) this.#loosen(target.field);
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
    if (this.#lifetime?.ended || this.#memory.ending() !== undefined) return;
    if (this.#memory.bounded) this.#scan(this.#start, this.#end);
    else this.#scanPages();
    this.#loosenStaleHints();
    this.#credit = 0;
    const { loose } = this;
    this.loose = [];
    for (const target of loose) this.#letGo(target);
  }

  /** Drops every target. C must never have seen the allocation. */
  clear(): void {
    for (const target of this.targets()) this.drop(target);
    this.byField.clear();
  }

  get #shared(): boolean {
    return this.shadow.shared || !this.#memory.bounded;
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
    if (!paidFor.has(buffer)) this.#credit += size;
    paidFor.add(buffer);
  }

  /** C's allocation may have holes, so only the pages that JS knows of are read. */
  #scanPages(): void {
    let done = this.#start;
    for (
      const [start, end] of [...this.#runs ?? []].sort(([a], [b]) => a - b)
    ) {
      const from = Math.max(start, done), to = Math.min(end, this.#end);
      if (from >= to) continue;
      // A misaligned field may lie across the join of two runs.
      this.#scan(from === done ? Math.max(from - 7, this.#start) : from, to);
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

  #scan(start: number, end: number): void {
    const { block, offset } = cover(
      this.#memory,
      start,
      end - start,
      SWEEPING,
    )!;
    const view = block.prepare(SWEEPING);
    this.forEachPlace(start, end - start, (at) => {
      const address = loadAddress(view, offset + at), field = start + at;
      if (!covers(this.#hull, address)) return;
      const found = this.resolve(field, address);
      if (found === undefined || found === this.byField.get(field)) return;
      this.#loosen(field);
      const copy = new Target(found.block, found.address, found.since, field);
      this.add(copy, "relink");
    });
  }

  /** A call may have read the pointer, or be moving it: then it is looked for again. */
  #letGo(target: Target): void {
    const idle = blocking.depth === 0 && pendingCalls.size === 0;
    const call = idle
      ? undefined
      : callsUsing(this.shadow, target.since, this.#shared)
        .find(({ serial }) => serial >= target.since);
    if (call === undefined) {
      if (this.shadow.fragile && needsCheck(target.block)) {
        this.buffers = undefined;
        this.shadow.doubt();
      }
      return this.drop(target);
    }
    (this.awaiting ??= new Set()).add(target);
    call.after(() => {
      this.awaiting!.delete(target);
      this.loose.push(target);
      this.#credit += BYTES_PER_WRITE;
      this.settle();
    });
  }
}

/** Whether an allocation that points to `block` cannot be taken to stay sound. */
function needsCheck(block: Block): boolean {
  for (let at: Block | null = block; at !== null; at = at.parent) {
    const shadow = at.shadow as Shadow | null;
    if (shadow !== null && (!shadow.sound || shadow.fragile)) return true;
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
