/**
 * The lifetime of an owning pointer, with its parent and children.
 *
 * - A child's block holds its parent's, so a parent is never collected first. A
 *   parent refers to its children's blocks weakly, so they can be.
 * - Ending a parent ends its descendants first, newest first.
 * - A parent's release runs after those of its children have finished, which may
 *   take until a call ends or a promise settles.
 * - Nothing here recurses, since a chain of parents may be very long.
 *
 * @module
 */

import {
  type Block,
  HOLDING,
  type Located,
  TARGETED,
  WRITTEN,
} from "../memory/block.ts";
import { OwnerSet } from "../memory/owner_set.ts";
import { addPressure, easePressure } from "../memory/pressure.ts";
import { allocationOf, rootOf } from "./allocation.ts";
import { borrowedMemory } from "./borrowed.ts";
import { Call, now, pendingCalls } from "./calls.ts";
import { expectOwners } from "./carriers.ts";
import { dispose, Lifetime, releaseOverdue, runUnattended } from "./release.ts";
import { Target } from "./retained.ts";
import { lifetimeHooks } from "./hooks.ts";

/** A user's function that frees what a pointer or view stands for. */
export type Release = (resource: Located) => unknown;

const finalizer = new FinalizationRegistry((ownership: Ownership) =>
  ownership.collect()
);

/**
 * The children made since the last microtask. V8 keeps the target of a new `WeakRef`
 * until then, even if it has been disposed, so only those that remain get one.
 */
const newChildren = new Map<Ownership, Block>();
let weakeningIsScheduled = false;

/** The calls that only stand for a parent's wait. No child may wait for one. */
const waits = new WeakSet<Call>();

/** How many releases of children are running now. */
let childReleases = 0;

/** What releases the resource of one owning pointer or view. */
export class Ownership extends Lifetime {
  #release: Release | undefined;
  readonly #size: number;
  #parent: Ownership | undefined;
  /** The children whose releases have not finished, oldest first. */
  #children: Set<Ownership> | undefined;
  /** For a child, its block. */
  #block: WeakRef<Block> | undefined;
  /** Its children have been ended, or are being ended. */
  #closing = false;
  #collected = false;
  /** Only its children keep it from being released. */
  #due = false;
  /** While it waits for its children, a library that is closed waits for this. */
  #waiting: Call | undefined;

  /**
   * @param resource What `release` gets. It must not lead to the owning block.
   * @param size The bytes that the collector should know of.
   */
  constructor(
    readonly resource: Located,
    release: Release,
    size: number,
  ) {
    super(() => this.#releaseWhenChildless());
    this.#release = release;
    this.#size = size;
    if (size > 0) addPressure(size);
    lifetimeHooks.began?.(this, "owning pointer");
  }

  /** Whether it is too late to give it a child. */
  get closing(): boolean {
    return this.#closing;
  }

  /** Makes the owning block over the memory of `original`. */
  own(original: Block, parent: Block | null): Block {
    const block = original.derive(original).endWith(this);
    expectOwners();
    block.state |= HOLDING;
    block.owners = new OwnerSet(block, parent);
    finalizer.register(block, this, this);
    if (parent === null) return block;
    // A child's release may read the parent after that has been disposed.
    parent.state |= TARGETED;
    this.#parent = parent.lifetime as Ownership;
    (this.#parent.#children ??= new Set()).add(this);
    newChildren.set(this, block);
    if (!weakeningIsScheduled) queueMicrotask(Ownership.#weakenNewChildren);
    weakeningIsScheduled = true;
    return block;
  }

  static #weakenNewChildren(): void {
    weakeningIsScheduled = false;
    for (const [child, block] of newChildren) child.#block = new WeakRef(block);
    newChildren.clear();
  }

  /** A child's release can still use the parent that waits for it. */
  override refusal(): string | undefined {
    if (childReleases > 0 && this.#children?.size) return undefined;
    return this.#release === undefined ? "has been disowned" : super.refusal();
  }

  /** Ends it because its block has been collected. */
  collect(): void {
    this.#collected = true;
    runUnattended(() => this.end());
  }

  override end(): unknown {
    if (this.#closing || !this.#children?.size) return this.#endItself();
    const errors = this.#endDescendants();
    attempt(errors, () => this.#endItself());
    if (this.#children.size > 0) waits.add(this.#waiting = Call.pending());
    if (errors.length > 0) throw errors[0];
  }

  /** Ends `block`, its own, without the release. */
  disown(block: Block): void {
    const errors = this.#endDescendants();
    if (errors.length > 0) {
      // The caller will not get the pointer, so it has to stay owned.
      this.#closing = false;
      throw errors[0];
    }
    if (rootOf(block) === block) lendTargets(block);
    this.#release = undefined;
    dispose(block);
  }

  #endItself(): unknown {
    this.#closing = true;
    if (this.#parent !== undefined) {
      const block = this.#findBlock();
      if (block !== undefined) block.owners!.parent = null;
      newChildren.delete(this);
    }
    return super.end();
  }

  #findBlock(): Block | undefined {
    return newChildren.get(this) ?? this.#block?.deref();
  }

  /** Ends them all, whatever their releases throw, and gives those errors. */
  #endDescendants(): unknown[] {
    const oldestFirst: Ownership[] = [], stack: Ownership[] = [this];
    for (let next; (next = stack.pop()) !== undefined;) {
      next.#closing = true;
      if (next !== this) oldestFirst.push(next);
      for (const child of [...next.#children ?? []].reverse()) {
        if (!child.ended) stack.push(child);
      }
    }
    const errors: unknown[] = [];
    for (const descendant of oldestFirst.reverse()) {
      const block = descendant.#findBlock();
      descendant.#collected = this.#collected;
      attempt(errors, () => block ? dispose(block) : descendant.end());
    }
    return errors;
  }

  #releaseWhenChildless(): void {
    this.#due = true;
    if (this.#children?.size) return;
    if (this.#parent === undefined && this.#waiting === undefined) {
      this.#runRelease();
    } else Ownership.#releaseUpwards(this);
  }

  #runRelease(): unknown {
    const release = this.#release;
    finalizer.unregister(this);
    if (this.#size > 0) easePressure(this.#size);
    if (release === undefined) return;
    return this.#collected
      ? runUnattended(() => release(this.resource))
      : release(this.resource);
  }

  /** Releases `first`, and then each ancestor that was only waiting for that. */
  static #releaseUpwards(first: Ownership | undefined): void {
    const errors: unknown[] = [];
    for (let next = first; next !== undefined;) {
      const current: Ownership = next;
      const isFinished = current.#startRelease(errors, current !== first);
      next = isFinished ? current.#leaveParent(errors) : undefined;
    }
    if (errors.length > 0) throw errors[0];
  }

  /** Runs the release. If that goes on in the background, gives false. */
  #startRelease(errors: unknown[], overdue: boolean): boolean {
    const moment = now(), isChild = this.#parent !== undefined;
    let result: unknown;
    const run = (): unknown => result = this.#runRelease();
    if (isChild) childReleases++;
    attempt(errors, overdue ? () => releaseOverdue(run, undefined) : run);
    if (!isChild) return true;
    childReleases--;
    // A release may start a nonblocking call and not return its promise.
    const call = pendingCalls.newest;
    let unfinished = 0;
    const finish = (): void => {
      if (--unfinished === 0) this.#finishLater();
    };
    if (call !== undefined && call.serial >= moment && !waits.has(call)) {
      unfinished++;
      call.after(finish);
    }
    if (result instanceof Promise) {
      unfinished++;
      result.finally(finish);
    }
    return unfinished === 0;
  }

  #finishLater(): void {
    const errors: unknown[] = [];
    releaseOverdue(Ownership.#releaseUpwards, this.#leaveParent(errors));
    if (errors.length > 0) throw errors[0];
  }

  /** Says that its release has finished. Gives the parent, if that can now be released. */
  #leaveParent(errors: unknown[]): Ownership | undefined {
    const parent = this.#parent, waiting = this.#waiting;
    this.#parent = this.#waiting = undefined;
    if (waiting !== undefined) attempt(errors, () => waiting.finish());
    if (parent === undefined) return undefined;
    parent.#children!.delete(this);
    return parent.#due && parent.#children!.size === 0 ? parent : undefined;
  }
}

function attempt(errors: unknown[], action: () => unknown): void {
  try {
    action();
  } catch (error) {
    errors.push(error);
  }
}

/** Keeps the targets of an owning block's fields as those of borrowed memory. */
function lendTargets(block: Block): void {
  const allocation = allocationOf(block);
  if (allocation === undefined) return;
  allocation.sweep();
  for (const [offset, target] of allocation.byField) {
    const field = borrowedMemory.fieldAt(block, offset);
    borrowedMemory.vacate(field, 0);
    borrowedMemory.add(
      new Target(target.block, target.address, target.since, field),
    );
    block.parent!.state |= WRITTEN;
  }
  borrowedMemory.settle();
}
