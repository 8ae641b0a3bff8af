/**
 * When things end.
 *
 * - A dispose takes effect for JS at once.
 * - The release runs exactly once, after every call that may be using the thing.
 *
 * @module
 */

import { wasLateUse } from "../errors/late_use.ts";
import {
  type Block,
  type BlockLifetime,
  DISPOSED,
  NO_BYTES,
  TARGETED,
} from "../memory/block.ts";
import { anyCallUnderWay, blocking, type Call, now } from "./calls.ts";
import { BlockNode, noteDisposed } from "./graph.ts";
import { afterCallsUsing } from "./reach.ts";
import { memoryHooks } from "../memory/hooks.ts";
import { lifetimeHooks } from "./hooks.ts";

/** What sets one kind of lifetime apart. */
export interface LifetimeOptions {
  /** How to say that it is over, such as `has been disposed`. */
  readonly ending?: string;
  /** C keeps it between calls, so a call may use it without being given it. */
  readonly shared?: boolean;
}

let overdueReleases = 0;

/** A release that runs once, when it has been asked for and C is done. */
export class Lifetime implements BlockLifetime {
  readonly node: BlockNode = new BlockNode();
  /** What the release may still read. */
  kept: unknown;
  /** The number of fields that point to it. */
  fields = 0;
  /** Told of its block when the last of those is let go. */
  onUnheld: ((block: Block) => void) | undefined = undefined;
  readonly #ending: string;
  readonly #service: boolean;
  readonly #release: () => unknown;
  readonly #born = now();
  #ended = false;
  #awaited = 0;

  constructor(release: () => unknown, options?: LifetimeOptions) {
    this.#release = release;
    this.#ending = options?.ending ?? "has been disposed";
    this.#service = this.node.shared = options?.shared === true;
  }

  get ended(): boolean {
    return this.#ended;
  }

  /** Whether the release has run. */
  get released(): boolean {
    return this.#ended && this.#awaited === 0;
  }

  /** A library whose own release is waiting is still there for the releases before it. */
  refusal(): string | undefined {
    const serves = this.#service && this.#awaited > 0 && overdueReleases > 0;
    return serves ? undefined : this.#ending;
  }

  usedBy(call: Call): void {
    if (this.#awaited === 0) return;
    this.#awaited++;
    call.after(() => this.#resume());
  }

  /** Releases now and gives the result, or after the calls that may be using this. */
  end(): unknown {
    if (this.#ended) return;
    this.#ended = true;
    lifetimeHooks.ended?.(this);
    if (!anyCallUnderWay()) return this.#release();
    const { node } = this;
    const users = { since: this.#born, shared: node.shared, earlierToo: true };
    if (afterCallsUsing(node, users, () => this.#resume())) this.#awaited++;
    else return this.#release();
  }

  #resume(): void {
    if (--this.#awaited === 0) releaseOverdue(this.#release, undefined);
  }
}

/** Runs a release that a call has held up, which may use a library closed meanwhile. */
export function releaseOverdue<T>(
  release: (what: T) => unknown,
  what: T,
): void {
  overdueReleases++;
  try {
    release(what);
  } finally {
    overdueReleases--;
  }
}

/** Whether the code that is running is a release that a call has held up. */
export function isReleaseOverdue(): boolean {
  return overdueReleases > 0;
}

/** Ends `block`, for every pointer and view that was derived from it. */
export function dispose(block: Block): void {
  if ((block.state & DISPOSED) !== 0) return;
  memoryHooks.disposing?.(block);
  block.state |= DISPOSED;
  if ((block.state & TARGETED) !== 0) {
    const node = block.node as BlockNode | null;
    if (node?.targeted) noteDisposed(node);
  } else if (blocking.depth === 0) {
    // Nothing in C knows the address, so the bytes can go before the pointer does.
    block.view = NO_BYTES;
  }
  block.lifetime?.end();
}

/** Runs a release that the collector asked for, and so has no caller to throw to. */
export function runUnattended(release: () => unknown): Promise<void> | void {
  try {
    const result = release();
    // A release may be a nonblocking call, which rejects instead of throwing.
    if (result instanceof Promise) return result.catch(reportUnlessLate);
  } catch (error) {
    reportUnlessLate(error);
  }
}

function reportUnlessLate(error: unknown): void {
  // The release needed a library that is closed: there is nobody to tell.
  if (!wasLateUse(error)) reportError(error);
}

const finalizer = new FinalizationRegistry((lifetime: Lifetime) =>
  runUnattended(() => lifetime.end())
);

/** Ends the lifetime of `block` when that is collected. */
export function endAtCollection(block: Block): void {
  finalizer.register(block, block.lifetime as Lifetime);
}
