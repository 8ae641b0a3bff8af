/**
 * What the queues of one script or Worker share: the way in which JS learns that a
 * call has finished.
 *
 * JS first spins for a moment. After that it starts a wait, which is a nonblocking call
 * of Deno's that returns when any queue has news. One wait serves all the queues, so
 * busy threads leave Deno's pool free. It also keeps the process alive.
 *
 * The last pending call settles only after the wait and the holds have returned, or a
 * test's sanitizer would report them as leaks. But they cannot even start while Deno's
 * pool is full, and the pool may be waiting for this very call. So a slow tick also
 * checks the queues, and gives up on a pool that does not answer.
 *
 * @module
 */

import { afterDelay } from "../../platform/delay.ts";
import { watchQueues } from "../../platform/thunks/sentinel.ts";
import { loadThreads, sleepInPool } from "../../platform/thunks/threads.ts";
import { Holds } from "./holds.ts";

const TICK_MILLISECONDS = 100;

/** Spinning blocks the event loop, so JS lets that turn once it is past both of these. */
const TURN = { microseconds: 2000, spins: 4 };

/** A queue, as its group sees it. */
export interface Member {
  /** Its place in the group's list of busy queues. Only the group uses this. */
  busyIndex: number;
  /** Notes which calls have finished. */
  check(): void;
  /** Settles the calls that have finished, and has the group wait for the others. */
  settle(): void;
}

let group: QueueGroup | undefined;

/** This runtime's group, which is made on first use. */
export function queueGroup(): QueueGroup {
  return group ??= new QueueGroup();
}

/** All the queues of one runtime. */
export class QueueGroup {
  readonly handle: Deno.PointerObject;
  readonly holds: Holds;
  readonly #native = loadThreads();
  /** The queues with calls that have not settled. A `Set` would slow down each call. */
  readonly #busy: Member[] = [];
  #unfinishedCalls = 0;
  /** The wait and the holds that have not returned. */
  #sleepers = 0;
  #isWaiting = false;
  #isTicking = false;
  #wasDrainingAtLastTick = false;
  #isPoolStuck = false;
  #lastTurn = -Infinity;
  #spinsSinceTurn = 0;

  constructor() {
    const { holdfast_group_open, holdfast_group_end } = this.#native;
    const place = watchQueues(Deno.UnsafePointer.value(holdfast_group_end));
    const handle = holdfast_group_open(place);
    if (handle === null) {
      throw new RangeError("Cannot start a thread: there is no memory left");
    }
    this.handle = handle;
    this.holds = new Holds(handle, (sleep) => this.#track(sleep));
  }

  /** Lists `queue` as busy. It must not be listed already. */
  add(queue: Member): void {
    queue.busyIndex = this.#busy.push(queue) - 1;
  }

  /** Takes `queue` off the list, by moving the last one into its place. */
  remove(queue: Member): void {
    const last = this.#busy.pop()!;
    if (last !== queue) this.#busy[last.busyIndex = queue.busyIndex] = last;
  }

  /** Counts a call that C has yet to finish. */
  callStarted(): void {
    this.#unfinishedCalls++;
  }

  /** Counts a call that C has finished. */
  callFinished(): void {
    this.#unfinishedCalls--;
  }

  /** Whether finished calls must wait for the wait and the holds to return. */
  get isDraining(): boolean {
    return this.#unfinishedCalls === 0 && this.#sleepers > 0 &&
      !this.#isPoolStuck;
  }

  /** Counts a spin that would start at `now`, and says whether it may. */
  maySpin(now: number): boolean {
    return ++this.#spinsSinceTurn <= TURN.spins ||
      now - this.#lastTurn <= TURN.microseconds;
  }

  /** Sees that the busy queues will be checked and settled when one of them has news. */
  wait(): void {
    this.holds.holdAll();
    if (!this.#isWaiting && this.#unfinishedCalls > 0) {
      this.#native.holdfast_group_prepare_wait(this.handle);
      const sleep = sleepInPool("holdfast_group_wait", this.handle, []);
      this.#native.holdfast_group_started(this.handle);
      this.#isWaiting = true;
      this.#track(sleep, () => this.#isWaiting = false);
    }
    if (!this.#isTicking) {
      this.#isTicking = true;
      afterDelay(TICK_MILLISECONDS, () => this.#tick());
    }
  }

  #track(sleep: Promise<void>, onReturn?: () => void): void {
    this.#sleepers++;
    sleep.then(() => {
      onReturn?.();
      this.#sleepers--;
      this.#isPoolStuck = this.#wasDrainingAtLastTick = false;
      this.#advanceAll();
    });
  }

  #tick(): void {
    this.#isTicking = false;
    if (this.#wasDrainingAtLastTick) this.#isPoolStuck = true;
    this.#advanceAll();
    this.#wasDrainingAtLastTick = this.isDraining;
  }

  #advanceAll(): void {
    this.#lastTurn = this.#native.holdfast_microseconds();
    this.#spinsSinceTurn = 0;
    const queues = [...this.#busy];
    // All are checked first, so that no new wait starts if all have finished.
    for (const queue of queues) queue.check();
    for (const queue of queues) queue.settle();
  }
}
