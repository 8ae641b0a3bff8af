/**
 * The graph of pointer fields, seen from the other end: each block that a field
 * points to has a back-reference to the allocation of that field, its referrer.
 *
 * A target must not keep its referrers alive. So back-references lead from node to
 * node, and a node holds no memory.
 *
 * - If a node is clean, all that its fields lead to is alive, and has its
 *   back-references. A call with a clean argument has nothing to check.
 * - Whatever may break that marks the back-references on the way to it as dirty. The
 *   next check follows only those. A needless mark costs a check, and does no harm.
 * - All that a nonblocking call under way can reach has its back-references, so the
 *   calls that lead to a block can be found from the block.
 *
 * @module
 */

import type { Block } from "../memory/block.ts";
import type { CallList } from "./call_list.ts";
import { type Call, pendingCalls } from "./calls.ts";

/** Leads from the target of one field to the node of the field's allocation. */
export class BackReference {
  /** Null while it is cut, and once the target has been let go. */
  referrer: BlockNode | null = null;
  /** Whether it is in its referrer's list of dirty fields. */
  dirty = false;
  /** Whether the target has been let go. */
  dropped = false;

  constructor(readonly field: number) {}
}

/**
 * Nothing tells a target that a referrer was collected. So a node with this many
 * back-references cuts them, and the referrers that are passed again restore theirs.
 */
const MOST_BACK_REFERENCES = 16;

/** A search for a call that takes more steps than this is assumed to find one. */
const MOST_STEPS_BEFORE_CUTTING = 64;

/** The number of stores for which nothing is cut. */
let storesWithoutCutting = 0;

/** Amortises `steps` of restoring back-references, by putting off the next cut. */
export function postponeCutting(steps: number): void {
  storesWithoutCutting += 4 * steps;
}

let searches = 0;

/** What is known about a block, apart from its memory. */
export class BlockNode {
  /** The fields that need a new check. Undefined if the node is clean. */
  dirty: BackReference[] | undefined = undefined;
  /** Its fields may lead to a user's buffer, which can be detached without notice. */
  reachesBuffer = false;
  /** C may reach it without being given it. If so, all its targets are shared too. */
  shared = false;
  /** A nonblocking call has been able to reach it. If so, that goes for its targets too. */
  exposed = false;
  /** The nonblocking calls that were given it directly. */
  calls: CallList<Call> | undefined = undefined;
  #backReferences: BackReference[] | undefined = undefined;
  #cutAt = MOST_BACK_REFERENCES;
  #lastSearch = 0;

  /** Whether a field has ever pointed to the block. */
  get targeted(): boolean {
    return this.#backReferences !== undefined;
  }

  /** Adds the back-reference of a field that has just been set. */
  link(reference: BackReference): void {
    if (storesWithoutCutting > 0) storesWithoutCutting--;
    else if ((this.#backReferences?.length ?? 0) >= this.#cutAt) this.#cut();
    this.relink(reference);
  }

  /** Adds a back-reference, and cuts no other. */
  relink(reference: BackReference): void {
    if (this.#backReferences === undefined) this.#backReferences = [reference];
    else this.#backReferences.push(reference);
  }

  /** Says that the block needs a new check, and with it `field` if that is given. */
  markDirty(field?: BackReference): void {
    if (this.#addDirty(field)) this.markReferrersDirty();
  }

  /** Says that all that leads to the block needs a new check. */
  markReferrersDirty(): void {
    const reached: BlockNode[] = [this];
    for (const node of reached) {
      for (const reference of node.#backReferences ?? []) {
        const { referrer } = reference;
        if (referrer && referrer.#addDirty(reference)) reached.push(referrer);
      }
    }
  }

  /**
   * Whether `test` holds for this node, or for one that leads to it and that a
   * nonblocking call may reach. It stops at the first, and tries the newest first.
   */
  someUpstream(test: (node: BlockNode) => boolean): boolean {
    if (!this.exposed) return false;
    if (test(this)) return true;
    const search = this.#lastSearch = ++searches, rest: BlockNode[] = [this];
    while (rest.length > 0) {
      const references = rest.pop()!.#backReferences ?? [];
      for (let i = references.length - 1; i >= 0; i--) {
        const node = references[i].referrer;
        if (!node?.exposed || node.#lastSearch === search) continue;
        node.#lastSearch = search;
        if (test(node)) return true;
        rest.push(node);
      }
    }
    return false;
  }

  /** Gives true if the node was clean until now. */
  #addDirty(field: BackReference | undefined): boolean {
    const wasClean = this.dirty === undefined;
    if (field === undefined || field.dirty) this.dirty ??= [];
    else if (wasClean) this.dirty = [field];
    else this.dirty!.push(field);
    if (field !== undefined) field.dirty = true;
    return wasClean;
  }

  #cut(): void {
    let kept = this.#backReferences!.filter(({ referrer }) => referrer);
    if (kept.length >= MOST_BACK_REFERENCES / 2) {
      kept = kept.filter((reference) => {
        const { referrer } = reference;
        if (referrer === null) return false;
        if (referrer.#mayBeInCall()) return true;
        referrer.markDirty(reference);
        reference.referrer = null;
        return false;
      });
    }
    this.#backReferences = kept;
    this.#cutAt = Math.max(MOST_BACK_REFERENCES, 2 * kept.length);
  }

  #mayBeInCall(): boolean {
    let steps = 0;
    return pendingCalls.newest !== undefined &&
      this.someUpstream((node) =>
        node.calls?.newest !== undefined || ++steps > MOST_STEPS_BEFORE_CUTTING
      );
  }
}

/** The node of `block`, made on first use. */
export function nodeOf(block: Block): BlockNode {
  return (block.node ??= new BlockNode()) as BlockNode;
}

const MOST_UNMARKED = 1024;

/** The nodes of disposed targets whose referrers have not been marked yet. */
const unmarked: BlockNode[] = [];

/**
 * Says that a target was disposed. Marking waits for the next check, because a program
 * often clears the field first, and then nothing needs a mark.
 */
export function noteDisposed(node: BlockNode): void {
  if (unmarked.push(node) >= MOST_UNMARKED) markDisposed();
}

/** Brings the marks up to date. A check must call this before it trusts a clean node. */
export function markDisposed(): void {
  while (unmarked.length > 0) unmarked.pop()!.markReferrersDirty();
}
