/**
 * The calls into C that are under way. docs/architecture.md gives the order in
 * which to read this folder.
 *
 * - A wrapper enters its call just before C runs, and leaves it once the results
 *   have been read. So JS that finds `blocking.depth` above 0 is in a callback,
 *   of whatever kind, or is reading those results.
 * - A blocking call has a {@linkcode Call} only if something asked for one.
 * - A call began after the moment `now()` exactly if its `serial` is not less.
 *
 * @module
 */

import type { Block } from "../memory/block.ts";
import { CallList, type Entry, newWaiter, type Waiter } from "./call_list.ts";

/** What generated wrappers share with this module. */
export const blocking = {
  /** The number of blocking calls under way. Wrappers write it. */
  depth: 0,
  /** How many of them, from the outermost, have a record. Only this module writes it. */
  recorded: 0,
  /** Set for good by {@linkcode expectCallbacks}. */
  reentrant: false,
  /** By depth, the arguments whose fields a callback could set. Wrappers write it. */
  given: [] as (unknown[] | undefined)[],
};

/** Native code sets this byte when it refuses a callback, since it cannot run JS to say so. */
export const refused: Uint8Array<ArrayBuffer> = new Uint8Array(
  new ArrayBuffer(1),
);

/** Says that from now on any call may lead back into JS. */
export function expectCallbacks(): void {
  blocking.reentrant = true;
}

const records: Call[] = [];

/** Makes a list that tells its calls when something waits for them. */
export function newCallList(): CallList<Call> {
  return new CallList(expectFollowUp);
}

function expectFollowUp(call: Call): void {
  call.expectFollowUp();
}

/** The nonblocking calls under way. */
export const pendingCalls: CallList<Call> = newCallList();

/** The calls under way, of either kind, for whose end something waits. */
const callsWithFollowUp = new CallList<Call>();

let nextSerial = 0;

/** One of the blocks that a nonblocking call was given. */
interface Pin {
  readonly block: Block;
  /** A dispose takes the view from its block. */
  readonly view: DataView;
  readonly entry: Entry<Call>;
  readonly previous: Pin | undefined;
}

/** One call into C, as far as others have to wait for it. */
export class Call {
  readonly serial: number = nextSerial++;
  /** What must stay reachable until the call ends. */
  readonly kept: unknown[] = [];
  /** Its place among the pending calls. */
  #entry: Entry<Call> | undefined;
  /** Its place among the calls that something waits for. */
  #followUp: Entry<Call> | undefined;
  #pins: Pin | undefined;
  #waiters: Waiter[] | undefined;
  #failure: { error: unknown } | undefined;

  /** Starts a nonblocking call. */
  static pending(): Call {
    const call = new Call();
    call.#entry = pendingCalls.add(call, call.serial);
    return call;
  }

  /** For a nonblocking call, the blocks that it was given. */
  get roots(): Block[] {
    const blocks: Block[] = [];
    for (let pin = this.#pins; pin; pin = pin.previous) blocks.push(pin.block);
    return blocks;
  }

  /** Keeps `block`, and stays in the block's list of `calls`, until the call ends. */
  pin(block: Block, calls: CallList<Call>): void {
    // A getter in the arguments may have started a newer call, which joined first.
    const entry = calls.add(this, nextSerial - 1);
    this.#pins = { block, view: block.view, entry, previous: this.#pins };
  }

  /** Whether it will throw. */
  get failed(): boolean {
    return this.#failure !== undefined;
  }

  /** Records an error for the caller. Only the first is kept. */
  fail(error: unknown): void {
    this.#failure ??= { error };
  }

  /** Runs `action` when the call ends. */
  after(action: () => void): void {
    (this.#waiters ??= []).push(newWaiter(action));
    this.expectFollowUp();
  }

  /** Notes that something, such as a release, waits for the call to end. */
  expectFollowUp(): void {
    this.#followUp ??= callsWithFollowUp.add(this, 0);
  }

  /** Runs what waited for the call, then throws its first error. */
  finish(): void {
    let due = this.#waiters;
    if (this.#followUp !== undefined) {
      callsWithFollowUp.remove(this.#followUp, undefined);
    }
    if (this.#entry !== undefined) due = pendingCalls.remove(this.#entry, due);
    for (let pin = this.#pins; pin; pin = pin.previous) {
      due = pin.entry.list.remove(pin.entry, due);
    }
    if (due !== undefined) this.#run(due);
    if (this.#failure !== undefined) throw this.#failure.error;
  }

  #run(waiters: Waiter[]): void {
    for (const { action } of waiters.sort((a, b) => a.order - b.order)) {
      try {
        action();
      } catch (error) {
        this.fail(error);
      }
    }
  }
}

/** The blocking calls under way, outermost first. */
export function blockingCalls(): readonly Call[] {
  if (blocking.recorded < blocking.depth) recordUpTo(blocking.depth);
  return records;
}

function recordUpTo(depth: number): void {
  while (records.length < depth) records.push(new Call());
  blocking.recorded = records.length;
  scheduleRecovery();
}

/** Has the blocking call at `depth` throw, if native code has refused a callback. */
export function failIfRefused(depth: number): void {
  if (refused[0] === 0) return;
  refused[0] = 0;
  recordUpTo(depth);
  records[depth - 1].fail(
    new RangeError(
      "Cannot run a callback: C called it on the stack of a coroutine or fiber, where JavaScript cannot run, and got zero; declare the function that leads to it with nonblocking: true, or with a NativeThread",
    ),
  );
}

/** Whether any call, of either kind, is under way. */
export function anyCallUnderWay(): boolean {
  return blocking.depth > 0 || pendingCalls.newest !== undefined;
}

/** Any call under way for whose end something waits. */
export function callWithFollowUp(): Call | undefined {
  return callsWithFollowUp.newest;
}

/** The innermost blocking call, if any. */
export function currentCall(): Call | undefined {
  return blocking.depth === 0 ? undefined : blockingCalls()[blocking.depth - 1];
}

/** The present moment, to compare with the `serial` of a call. */
export function now(): number {
  blockingCalls();
  return nextSerial;
}

/** Of the blocking calls that began after `moment`, the one that will end last. */
export function blockingCallSince(moment: number): Call | undefined {
  if (blocking.depth === 0) return undefined;
  return blockingCalls().find(({ serial }) => serial >= moment);
}

/**
 * Finishes the record of the call just left, if it has one. The wrapper names its
 * arguments here, so that V8 cannot collect them before this point.
 */
export function leave(..._reachable: unknown[]): void {
  failIfRefused(blocking.depth + 1);
  if (records.length <= blocking.depth) return;
  const call = records.pop()!;
  blocking.recorded = records.length;
  try {
    call.finish();
  } finally {
    leave();
  }
}

let recoveryScheduled = false;

/**
 * A stack overflow, or an exception from a `Deno.UnsafeCallback`, can unwind a
 * wrapper before it has left its call. Only a timer can be sure of that: Deno runs
 * microtasks even inside a callback, when that is the first to use a global such
 * as `setTimeout`.
 */
function scheduleRecovery(): void {
  if (recoveryScheduled) return;
  queueMicrotask(() => {
    recoveryScheduled = false;
    if (blocking.depth === 0) return leave();
    const outermost = records[0],
      timer = setTimeout(() => {
        blocking.depth = blocking.given.length = 0;
        leave();
      });
    outermost?.after(() => clearTimeout(timer));
  });
  recoveryScheduled = true;
}
