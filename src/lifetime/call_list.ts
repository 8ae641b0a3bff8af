/**
 * A list of nonblocking calls that others can wait for. Joining, leaving and waiting
 * cost the same however many calls there are.
 *
 * Something that waits for many calls is attached only to the newest of them. When
 * that call ends, it hands what is still waiting to the call before it.
 *
 * @module
 */

/** Something to run once calls have ended. */
export interface Waiter {
  /** Waiters that are due together run in this order. */
  readonly order: number;
  readonly action: () => void;
}

let nextOrder = 0;

/** A waiter that comes after all that were made before it. */
export function newWaiter(action: () => void): Waiter {
  return { order: nextOrder++, action };
}

/** A leftist heap of waiters, with the greatest `since` on top. Two merge quickly. */
interface Heap {
  readonly waiter: Waiter;
  readonly since: number;
  left: Heap | undefined;
  right: Heap | undefined;
  rank: number;
}

function merge(a: Heap | undefined, b: Heap | undefined): Heap | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  if (a.since < b.since) return merge(b, a);
  const { left } = a, merged = merge(a.right, b)!;
  if (left === undefined || left.rank < merged.rank) {
    a.left = merged;
    a.right = left;
  } else a.right = merged;
  a.rank = (a.right?.rank ?? 0) + 1;
  return a;
}

/** One call's place in a {@linkcode CallList}. */
export interface Entry<Call> {
  readonly call: Call;
  readonly list: CallList<Call>;
  /** When it joined the list. */
  readonly moment: number;
  older: Entry<Call> | undefined;
  newer: Entry<Call> | undefined;
  waiting: Heap | undefined;
  asked: boolean;
}

/**
 * The list is linked by hand. In a `Set`, every call would reach V8's old generation,
 * because each table that the set outgrows points to the next.
 */
export class CallList<Call> {
  #newest: Entry<Call> | undefined;

  /** @param onAwaited Told of a call each time that a waiter is attached to it. */
  constructor(readonly onAwaited?: (call: Call) => void) {}

  /** The call that joined last, or undefined if the list is empty. */
  get newest(): Call | undefined {
    return this.#newest?.call;
  }

  /** Adds a call. `moment` must not be less than that of the one before. */
  add(call: Call, moment: number): Entry<Call> {
    const older = this.#newest;
    const entry: Entry<Call> = {
      call,
      list: this,
      moment,
      older,
      newer: undefined,
      waiting: undefined,
      asked: false,
    };
    if (older !== undefined) older.newer = entry;
    return this.#newest = entry;
  }

  /** Takes a call out, and gives `due` with the waiters that waited only for it. */
  remove(entry: Entry<Call>, due: Waiter[] | undefined): Waiter[] | undefined {
    const { older, newer } = entry;
    if (older !== undefined) older.newer = newer;
    if (newer === undefined) this.#newest = older;
    else newer.older = older;
    entry.older = entry.newer = undefined;
    let heap = entry.waiting;
    while (heap !== undefined && !(older && older.moment >= heap.since)) {
      (due ??= []).push(heap.waiter);
      heap = merge(heap.left, heap.right);
    }
    if (heap !== undefined) this.#attach(older!, heap);
    return due;
  }

  /**
   * Runs `action` when the calls that joined from the moment `since` until now have
   * all ended. Gives false, and never runs it, if there is no such call.
   */
  waitFor(since: number, action: () => void): boolean {
    const newest = this.#newest;
    if (newest === undefined || newest.moment < since) return false;
    const waiter = newWaiter(action);
    this.#attach(newest, {
      waiter,
      since,
      left: undefined,
      right: undefined,
      rank: 1,
    });
    return true;
  }

  #attach(entry: Entry<Call>, waiters: Heap): void {
    entry.waiting = merge(entry.waiting, waiters);
    this.onAwaited?.(entry.call);
  }

  /** The calls that have joined since this was last asked. */
  *newSinceLastAsked(): Iterable<Call> {
    for (let at = this.#newest; at?.asked === false; at = at.older) {
      at.asked = true;
      yield at.call;
    }
  }

  /** The calls, newest first. */
  *[Symbol.iterator](): Iterator<Call> {
    for (let at = this.#newest; at; at = at.older) yield at.call;
  }
}
