/**
 * The JS end of one thread's queue of calls. Calls finish, settle and are collected in
 * the order in which they were made.
 *
 * @module
 */

import { shorten } from "../../errors/brief.ts";
import { callWithFollowUp } from "../../lifetime/calls.ts";
import { isReleaseOverdue } from "../../lifetime/release.ts";
import { loadThreads } from "../../platform/thunks/threads.ts";
import type { CallMemory } from "./call_memory.ts";
import type { HeldCall } from "./holds.ts";
import { type Member, queueGroup } from "./queue_group.ts";

/** How long JS spins for a result. It is enough for a sleeping thread to wake. */
const SPIN_MICROSECONDS = 150;

/** After a spin that found no result the calls are probably long, so this many are skipped. */
const SPINS_SKIPPED = 4;

const SETTLED = Promise.resolve();

/** A call that has not settled. */
interface Pending {
  readonly ticket: number;
  readonly held: HeldCall | undefined;
  resolve: (() => void) | undefined;
  next: Pending | undefined;
}

/** A thread, and the calls that it has been given. */
export class CallQueue implements Member {
  busyIndex = 0;
  readonly #native = loadThreads();
  readonly #group = queueGroup();
  readonly #queue: Deno.PointerObject;
  /** These three point into one list of the calls that have not settled. */
  #oldest: Pending | undefined;
  #oldestUnfinished: Pending | undefined;
  #newest: Pending | undefined;
  #submitted = 0;
  #collected = 0;
  #state: "open" | "disposed" | "ended" = "open";
  #isScheduled = false;
  #spinsToSkip = 0;

  constructor(stackSize: number) {
    const queue = this.#native.holdfast_queue_open(
      this.#group.handle,
      BigInt(stackSize),
    );
    if (queue === null) {
      throw new RangeError(
        `Cannot start a thread: the system refuses one with a stack of ${stackSize} bytes; give a smaller stackSize, or dispose other threads`,
      );
    }
    this.#queue = queue;
  }

  /**
   * Has the thread run `thunk` on a copy of `frame`. The caller must `collect` as soon
   * as the promise resolves.
   *
   * Nothing here may run other JS, which could make a call with the same frame. So it
   * reads no global that Deno loads on first use, such as `setTimeout`.
   */
  submit(
    frame: bigint,
    thunk: bigint,
    memory: CallMemory | undefined,
    action: string,
  ): Promise<void> {
    if (this.#state !== "open") this.#refuseUnlessRelease(action);
    const group = this.#group;
    const call: Pending = {
      ticket: this.#submitted + 1,
      held: memory && { memory, job: 0, views: undefined, hold: undefined },
      resolve: undefined,
      next: undefined,
    };
    const promise = new Promise<void>((resolve) => call.resolve = resolve);
    // A call behind others needs the microtask only to have its memory held.
    if (!this.#isScheduled && (this.#oldest === undefined || memory)) {
      SETTLED.then(this.#advance);
      this.#isScheduled = true;
    }
    // This is the last step that can fail: from here on, the call must be collected.
    const job = call.held === undefined
      ? this.#native.holdfast_queue_submit(this.#queue, frame, thunk)
      : this.#submitHeld(call.held, frame, thunk);
    if (job === 0) {
      throw new RangeError(
        `Cannot ${shorten(action)}: there is no memory to queue it`,
      );
    }
    this.#submitted++;
    if (this.#newest === undefined) group.add(this);
    else this.#newest.next = call;
    this.#newest = call;
    this.#oldest ??= call;
    this.#oldestUnfinished ??= call;
    group.callStarted();
    return promise;
  }

  /** Puts the results of the oldest call in `frame`. */
  collect(frame: bigint): void {
    this.#native.holdfast_queue_collect(this.#queue, frame);
    this.#collected++;
    if (this.#state === "disposed") this.#endIfDone();
  }

  /** Refuses new calls, and ends the thread after the others. */
  close(): void {
    if (this.#state !== "open") return;
    this.#state = "disposed";
    this.#endIfDone();
  }

  check(): void {
    this.#finishUpTo(this.#native.holdfast_queue_poll(this.#queue, 0, 0));
  }

  settle(): void {
    if (this.#group.isDraining) return this.#group.wait();
    const unfinished = this.#oldestUnfinished;
    while (this.#oldest !== unfinished) {
      const call = this.#oldest!;
      this.#oldest = call.next;
      // Otherwise a call that has reached V8's old generation takes all later ones there.
      call.next = undefined;
      call.resolve!();
    }
    if (unfinished === undefined) {
      this.#newest = undefined;
      return this.#group.remove(this);
    }
    this.#native.holdfast_queue_watch(this.#queue, unfinished.ticket);
    this.#group.wait();
  }

  #submitHeld(call: HeldCall, frame: bigint, thunk: bigint): number {
    const { holds } = this.#group;
    if (holds.isUrgent(call)) {
      // The new hold need not take over the buffers of calls that have finished.
      this.check();
      holds.openFor(call);
    }
    call.job = this.#native.holdfast_queue_submit(this.#queue, frame, thunk);
    holds.submitted(call);
    return call.job;
  }

  /** The microtask that follows new calls. */
  readonly #advance = (): void => {
    this.#isScheduled = false;
    if (this.#oldest === undefined) return;
    this.#finishUpTo(this.#spin());
    this.settle();
  };

  /** Spins for the results if that is likely to pay, and gives the last ticket that may settle. */
  #spin(): number {
    if (this.#spinsToSkip > 0) {
      this.#spinsToSkip--;
      return 0;
    }
    const now = this.#native.holdfast_microseconds();
    if (!this.#group.maySpin(now)) return 0;
    const finished = this.#native.holdfast_queue_poll(
      this.#queue,
      this.#submitted,
      now + SPIN_MICROSECONDS,
    );
    if (finished < this.#oldest!.ticket) this.#spinsToSkip = SPINS_SKIPPED;
    return finished;
  }

  #finishUpTo(ticket: number): void {
    let call = this.#oldestUnfinished;
    for (; call !== undefined && call.ticket <= ticket; call = call.next) {
      if (call.held !== undefined) this.#group.holds.finished(call.held);
      this.#group.callFinished();
    }
    this.#oldestUnfinished = call;
  }

  /** A disposed thread still runs the releases that had to wait for a call. */
  #refuseUnlessRelease(action: string): void {
    if (this.#state === "disposed" && isReleaseOverdue()) return;
    throw new TypeError(
      `Cannot ${
        shorten(action)
      }: its thread has been disposed; make the call before that, or declare it with another NativeThread`,
    );
  }

  #endIfDone(): void {
    if (this.#state === "ended" || this.#collected < this.#submitted) return;
    // A release that waits for any call, on any thread, may need this thread.
    const call = callWithFollowUp();
    if (call !== undefined) {
      return call.after(() => SETTLED.then(() => this.#endIfDone()));
    }
    this.#state = "ended";
    this.#native.holdfast_queue_close(this.#queue);
  }
}
