/**
 * The JS end of one thread's queue of calls.
 *
 * Calls finish, settle and are collected in the order made. JS learns of a result
 * by looking for a moment, or else by a wait: a nonblocking call of Deno's, which
 * also keeps the process alive. A call settles only after its wait, so that no wait
 * outlasts the last call. But a wait cannot start while Deno's threads are all busy,
 * perhaps until this very call settles, so a timer gives up on those that are late.
 *
 * @module
 */

import { shorten } from "../../errors/brief.ts";
import { watchQueues } from "../../platform/thunks/sentinel.ts";
import { loadThreads, waitHolding } from "../../platform/thunks/threads.ts";

/** JS looks for results for this many milliseconds, which is enough for the thread to wake. */
const LOOK_TIME = 0.15;

/** Looking does not let the event loop turn, so JS waits once it is past both of these. */
const TURN = { milliseconds: 2, looks: 4 };

/** After a look in vain the calls are likely to be long, so this many are not made. */
const LOOKS_SKIPPED = 4;

/** A wait is late once its call has been finished for this many milliseconds. */
const PATIENCE = 100;

const SETTLED = Promise.resolve();

/** A call that has not settled. */
interface Pending {
  readonly ticket: number;
  resolve: (() => void) | undefined;
  hasWait: boolean;
  next: Pending | undefined;
}

/** A thread, and the calls that it has been given. */
export class CallQueue {
  readonly #native = loadThreads();
  readonly #queue: Deno.PointerObject;
  #oldest: Pending | undefined;
  #newest: Pending | undefined;
  #submitted = 0;
  #collected = 0;
  #closed = false;
  #lastTurn = -Infinity;
  /** Since that turn. */
  #looks = 0;
  #looksToSkip = 0;
  /** Runs from the first wait until no call is pending. */
  #timer: ReturnType<typeof setInterval> | undefined;
  #finishedAtLastTick = 0;

  constructor(stackSize: number) {
    const { holdfast_queue_open, holdfast_queue_close_all } = this.#native;
    const list = watchQueues(
      Deno.UnsafePointer.value(holdfast_queue_close_all),
    );
    const queue = holdfast_queue_open(list, BigInt(stackSize));
    if (queue === null) {
      throw new RangeError(
        `Cannot start a thread: the system refuses one with a stack of ${stackSize} bytes; give a smaller stackSize, or dispose other threads`,
      );
    }
    this.#queue = queue;
  }

  /**
   * Has the thread run `thunk` on a copy of `frame`. The bytes of `held` outlast that.
   * The caller must `collect` as soon as the promise resolves.
   */
  submit(
    frame: bigint,
    thunk: bigint,
    held: DataView[] | undefined,
    action: string,
  ): Promise<void> {
    if (this.#closed) {
      throw new TypeError(
        `Cannot ${
          shorten(action)
        }: its thread has been disposed; make the call before that, or declare it with another NativeThread`,
      );
    }
    const call: Pending = {
      ticket: this.#submitted + 1,
      resolve: undefined,
      hasWait: false,
      next: undefined,
    };
    const promise = new Promise<void>((resolve) => call.resolve = resolve);
    if (held !== undefined) this.#wait(call, held);
    else if (this.#oldest === undefined) {
      SETTLED.then(() => this.#advance(true));
    }
    // Last of all that can throw: from here on, the call must be collected.
    if (this.#native.holdfast_queue_submit(this.#queue, frame, thunk) === 0) {
      throw new RangeError(
        `Cannot ${shorten(action)}: there is no memory to queue it`,
      );
    }
    this.#submitted++;
    if (this.#oldest === undefined) this.#oldest = call;
    else this.#newest!.next = call;
    this.#newest = call;
    return promise;
  }

  /** Puts the results of the oldest call in `frame`. */
  collect(frame: bigint): void {
    this.#native.holdfast_queue_collect(this.#queue, frame);
    this.#collected++;
    this.#endIfDone();
  }

  /** Refuses new calls, and ends the thread after the others. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#endIfDone();
  }

  #endIfDone(): void {
    if (this.#closed && this.#collected === this.#submitted) {
      this.#native.holdfast_queue_close(this.#queue);
    }
  }

  /** Settles the calls that have finished, and sees that the next one has a wait. */
  #advance(mayLook: boolean): void {
    let call = this.#oldest;
    if (call === undefined || call.hasWait) return;
    const finished = mayLook
      ? this.#look()
      : this.#native.holdfast_queue_poll(this.#queue, 0);
    while (call !== undefined && !call.hasWait && call.ticket <= finished) {
      const settled: Pending = call;
      call = settled.next;
      // Or one that has reached V8's old generation would take the rest there.
      settled.next = undefined;
      settled.resolve!();
    }
    this.#oldest = call;
    if (call === undefined) {
      this.#newest = undefined;
      this.#stopTimer();
    } else if (!call.hasWait) this.#wait(call, []);
  }

  #passLateWaits(): void {
    let call = this.#oldest;
    if (call === undefined) return this.#stopTimer();
    while (call !== undefined && call.ticket <= this.#finishedAtLastTick) {
      call.hasWait = false;
      call = call.next;
    }
    this.#finishedAtLastTick = this.#native.holdfast_queue_poll(this.#queue, 0);
    this.#advance(false);
  }

  #stopTimer(): void {
    if (this.#timer === undefined) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  /** The last ticket that may settle now. */
  #look(): number {
    const start = performance.now();
    if (this.#looksToSkip > 0) {
      this.#looksToSkip--;
      return 0;
    }
    if (
      ++this.#looks > TURN.looks && start - this.#lastTurn > TURN.milliseconds
    ) return 0;
    let finished: number;
    do {
      finished = this.#native.holdfast_queue_poll(this.#queue, this.#submitted);
    } while (
      finished < this.#submitted && performance.now() - start < LOOK_TIME
    );
    if (finished < this.#oldest!.ticket) this.#looksToSkip = LOOKS_SKIPPED;
    return finished;
  }

  #wait(call: Pending, held: DataView[]): void {
    const wait = waitHolding(held.length);
    this.#native.holdfast_queue_retain(this.#queue);
    call.hasWait = true;
    wait(this.#queue, call.ticket, ...held).then(() => {
      call.hasWait = false;
      this.#lastTurn = performance.now();
      this.#looks = 0;
      this.#advance(false);
    });
    this.#timer ??= setInterval(() => this.#passLateWaits(), PATIENCE);
  }
}
