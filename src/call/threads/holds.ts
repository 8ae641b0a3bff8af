/**
 * Keeps the bytes of calls allocated when a JS reference cannot: after a buffer is
 * transferred, and after the script or Worker has ended.
 *
 * Only a nonblocking call of Deno's can do that. A hold is such a call, which is given
 * the buffers and sleeps until C is done with them. It takes a thread of Deno's pool,
 * so a new hold takes over the calls of recent ones, unless those are much larger. The
 * number of holds therefore grows with the logarithm of the number of calls.
 *
 * @module
 */

import { isWorker } from "../../platform/thunks/sentinel.ts";
import { loadThreads, sleepInPool } from "../../platform/thunks/threads.ts";
import { type CallMemory, viewsOf } from "./call_memory.ts";

/** A hold takes over from another that has at most this many times its calls. */
const GROWTH = 8;

/** The buffers of a hold are passed as arguments, so they must fit on the stack. */
const MOST_BUFFERS = 16_384;

/** Of the blocks behind a call's pointer fields, this many are held. It bounds the call's cost. */
const LINKED_BLOCKS = 256;

/** A call that was given JS memory. */
export interface HeldCall {
  /** Undefined once the call has finished. */
  memory: CallMemory | undefined;
  /** The address of its job in threads.c, or 0 before it has been submitted. */
  job: number;
  /** What was last held for it. */
  views: readonly DataView[] | undefined;
  hold: Hold | undefined;
}

interface Hold {
  readonly calls: readonly HeldCall[];
  /** How many of those still depend on it. */
  size: number;
}

/** The holds of one runtime. */
export class Holds {
  readonly #native = loadThreads();
  readonly #isWorker = isWorker();
  readonly #group: Deno.PointerObject;
  readonly #onSleep: (sleep: Promise<void>) => void;
  /** Oldest first. */
  readonly #holds: Hold[] = [];
  /** The calls that are not urgent and have no hold yet. Some may have finished. */
  #unheld: HeldCall[] = [];

  /** `onSleep` is told of each nonblocking call that is started. */
  constructor(
    group: Deno.PointerObject,
    onSleep: (sleep: Promise<void>) => void,
  ) {
    this.#group = group;
    this.#onSleep = onSleep;
    // An uncaught error ends the script without running the waiting microtasks.
    addEventListener("error", () => this.#holdForEnding());
    addEventListener("unhandledrejection", () => this.#holdForEnding());
  }

  /**
   * Whether `call` needs its hold before it starts, because a buffer can be transferred
   * and a Worker can end at any moment. Other calls get theirs only when JS has to
   * wait for them, so a short call never needs one.
   */
  isUrgent(call: HeldCall): boolean {
    return this.#isWorker || call.memory!.isDetachable;
  }

  /** Starts a hold, which `call` joins as it is submitted. */
  openFor(call: HeldCall): void {
    call.views = viewsOf(call.memory!, LINKED_BLOCKS);
    this.#open([call]);
  }

  /** Must follow each attempt to submit `call`. */
  submitted(call: HeldCall): void {
    if (call.hold === undefined) this.#unheld.push(call);
    else this.#native.holdfast_hold_seal(this.#group);
    if (call.job === 0) this.finished(call);
  }

  /** Notes that C is done with `call`. Its hold learns that from the thread. */
  finished(call: HeldCall): void {
    this.#leave(call);
    call.memory = call.views = undefined;
    // Short calls never reach `holdAll`, so they must not pile up in this list.
    const unheld = this.#unheld;
    while (unheld.length > 0 && unheld.at(-1)!.memory === undefined) {
      unheld.pop();
    }
  }

  /** Holds the memory of each call that has no hold yet. */
  holdAll(linkedBlocks: number = LINKED_BLOCKS): void {
    if (this.#unheld.length === 0) return;
    const calls = this.#unheld.filter(({ memory }) => memory !== undefined);
    this.#unheld = [];
    for (const call of calls) call.views = viewsOf(call.memory!, linkedBlocks);
    for (const batch of batchesOf(calls)) {
      this.#open(batch);
      this.#native.holdfast_hold_seal(this.#group);
    }
  }

  /** The cost no longer matters, so this also holds much more of what fields lead to. */
  #holdForEnding(): void {
    for (const call of this.#holds.flatMap(movableCalls)) {
      if (call.memory!.linked === undefined) continue;
      this.#leave(call);
      this.#unheld.push(call);
    }
    this.holdAll(MOST_BUFFERS);
  }

  #open(calls: HeldCall[]): void {
    let count = viewCount(calls);
    for (const old of this.#holds.toReversed()) {
      if (old.size > GROWTH * calls.length) break;
      const movable = movableCalls(old);
      if ((count += viewCount(movable)) > MOST_BUFFERS) break;
      calls = calls.concat(movable);
    }
    const handle = this.#native.holdfast_hold_open(this.#group);
    if (handle === null) {
      throw new RangeError("Cannot call on a thread: there is no memory left");
    }
    this.#onSleep(sleepInPool("holdfast_hold_wait", handle, buffersOf(calls)));
    // The jobs move only now, so that their bytes are held without a gap.
    const hold: Hold = { calls, size: calls.length };
    for (const call of calls) {
      if (call.job !== 0) {
        this.#native.holdfast_hold_take(this.#group, call.job);
      }
      this.#leave(call);
      call.hold = hold;
    }
    this.#holds.push(hold);
  }

  #leave(call: HeldCall): void {
    const { hold } = call;
    call.hold = undefined;
    if (hold === undefined || --hold.size > 0) return;
    this.#holds.splice(this.#holds.lastIndexOf(hold), 1);
  }
}

/** After a transfer, only the hold that already has the bytes can keep them. */
function movableCalls(hold: Hold): HeldCall[] {
  return hold.calls.filter((call) =>
    call.hold === hold &&
    !call.views!.some(({ buffer }) => (buffer as ArrayBuffer).detached)
  );
}

function viewCount(calls: readonly HeldCall[]): number {
  return calls.reduce((count, call) => count + call.views!.length, 0);
}

/** Splits `calls` into runs that each fit in one hold. */
function* batchesOf(calls: readonly HeldCall[]): Generator<HeldCall[]> {
  let batch: HeldCall[] = [], count = 0;
  for (const call of calls) {
    if (count > 0 && count + call.views!.length > MOST_BUFFERS) {
      yield batch;
      batch = [], count = 0;
    }
    batch.push(call);
    count += call.views!.length;
  }
  if (batch.length > 0) yield batch;
}

/** One view of each buffer. Small allocations share their buffers. */
function buffersOf(calls: readonly HeldCall[]): DataView[] {
  const views = new Map<ArrayBufferLike, DataView>();
  for (const call of calls) {
    for (const view of call.views!) views.set(view.buffer, view);
  }
  return [...views.values()];
}
