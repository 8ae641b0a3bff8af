import { callHooks } from "../call/hooks.ts";
import { noteFailure } from "../call/unwind.ts";
import type { Site } from "../errors/site.ts";
import { blocking, currentCall } from "../lifetime/calls.ts";
import { checkPassable } from "../lifetime/passing.ts";
import {
  callsLeadingTo,
  isInPendingCall,
  keepForCalls,
} from "../lifetime/reach.ts";
import type { Lifetime } from "../lifetime/release.ts";
import { noteThreads } from "../lifetime/unloading.ts";
import type { Block } from "../memory/block.ts";
import { printIfOverdue } from "./overdue.ts";

/** A JS function that C calls. */
export type Handler = (...args: unknown[]) => unknown;

/** With no call to wait for, this many of a callback's latest results stay valid. */
const KEPT_RESULTS = 1024;

/**
 * A C address that leads to JS. It is never freed, so a late call from C is an
 * error rather than a crash; after a while it is lent to another function.
 */
export class CallbackSlot {
  address = 0n;
  /** Keeps the process alive while it is referenced. */
  native!: Pick<Deno.UnsafeCallback, "ref" | "unref">;
  handler: Handler;
  onError: ((error: unknown) => void) | undefined = undefined;
  /** Unset for a function that was passed to a blocking call. */
  lifetime: Lifetime | undefined = undefined;
  #results: [Block, DataView][] = [];
  #returned = 0;

  /**
   * @param idle The handler for as long as the slot is not in use.
   * @param id The number of its address in its pool.
   */
  constructor(readonly idle: Handler, readonly id = -1) {
    this.handler = idle;
  }

  /** Called outside any blocking call: unless a nonblocking one explains it, C has threads. */
  enteredFromThread(): void {
    const node = this.lifetime?.node;
    if (node === undefined || !isInPendingCall(node)) noteThreads();
  }

  /** Sends an error to the call that was running, or else to `onError`. */
  fail(error: unknown): void {
    callHooks.callbackFailed?.(error);
    if (blocking.depth > 0) {
      const call = currentCall()!, first = !call.failed;
      call.fail(error);
      try {
        noteFailure();
        if (first) printIfOverdue(call, error);
      } catch {
        // There is no stack left, or no native code here. The call still throws.
      }
      return;
    }
    // Nothing says which of them got the zero, so none may resolve.
    const lists = this.lifetime ? callsLeadingTo(this.lifetime.node) : [];
    for (const calls of lists) {
      for (const call of calls.newSinceLastAsked()) call.fail(error);
    }
    if (lists.length > 0) return;
    try {
      (this.onError ?? reportError)(error);
    } catch (second) {
      reportError(second);
    }
  }

  /** Keeps the memory of a result that C has just been given the address of. */
  keep(block: Block | null, site: Site): void {
    if (block === null || block.borrowed) return;
    checkPassable(block, site);
    currentCall()?.kept.push(block, block.view);
    if (this.lifetime === undefined) return;
    const index = this.#returned++ % KEPT_RESULTS;
    // The ring is about to be overwritten, but a nonblocking call may need all of it.
    if (index === 0 && this.#results.length > 0) {
      keepForCalls(this.lifetime.node, this.#results.slice());
    }
    this.#results[index] = [block, block.view];
  }

  /** Forgets a stored callback. */
  reset(): void {
    this.handler = this.idle;
    this.onError = this.lifetime = undefined;
    if (this.#returned > 0) this.#results = [];
    this.#returned = 0;
  }
}
