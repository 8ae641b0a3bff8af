/**
 * Which C calls are under way. A blocking call only flips flags; its
 * {@linkcode Call} is made if a callback needs something to wait for its end.
 *
 * @module
 */

/** The flags that generated calls and callbacks keep up to date. */
export const activity = {
  /** 1 while a blocking call is in C, with no callback on top of it. */
  calling: 0,
  /** 1 if that call must run {@linkcode takeCall} when C returns. */
  due: 0,
  /** The number of blocking calls that are waiting for a callback. */
  depth: 0,
  /** Counts the signs that C runs threads of its own, which no call accounts for. */
  threadSigns: 0,
  /** Not 0 while any call may lead back into JS. */
  callbacks: 0,
  /** The number of live thread-safe callbacks. */
  threadSafe: 0,
  /** The number of `Deno.UnsafeCallback`s that blocking calls under way were given. */
  denoCallbacks: 0,
};

/** The blocking calls that something waits for, outermost first. */
export const blockingCalls: (Call | undefined)[] = [];

/** The nonblocking calls under way. */
export const pendingCalls: Set<Call> = new Set();

let callsMade = 0;

/** The `serial` of the next call. */
export function nextSerial(): number {
  return callsMade;
}

/** One call into C, as far as others have to wait for it. */
export class Call {
  readonly serial: number = callsMade++;
  /** What must stay reachable until the call ends. */
  readonly kept: unknown[] = [];
  readonly #afterwards: (() => void)[] = [];
  #failure: { error: unknown } | undefined;

  /**
   * @param level The place among the blocking calls; -1 if nonblocking.
   * @param outer The blocking call whose callback made this one.
   */
  constructor(readonly level: number, readonly outer?: Call) {
    if (level < 0) pendingCalls.add(this);
  }

  /** Records an error for the caller. Only the first is kept. */
  fail(error: unknown): void {
    this.#failure ??= { error };
  }

  /** Runs `action` when the call ends. */
  after(action: () => void): void {
    this.#afterwards.push(action);
  }

  /** Runs what waited for the call, then throws its first error. */
  finish(): void {
    pendingCalls.delete(this);
    for (const action of this.#afterwards) {
      try {
        action();
      } catch (error) {
        this.fail(error);
      }
    }
    this.kept.length = this.#afterwards.length = 0;
    if (this.#failure !== undefined) throw this.#failure.error;
  }
}

/** The blocking call whose callback is running now, if any. */
export function currentCall(): Call | undefined {
  return activity.depth === 0 ? undefined : callAt(activity.depth - 1);
}

/** The outermost blocking call that began inside `origin` or after its end. */
export function oldestCallSince(origin: Call | undefined): Call | undefined {
  while (origin !== undefined && blockingCalls[origin.level] !== origin) {
    origin = origin.outer;
  }
  const level = origin === undefined ? 0 : origin.level + 1;
  return level < activity.depth ? callAt(level) : undefined;
}

/**
 * Hands a wrapper the record of the call that has just returned. The wrapper
 * names its arguments here so that V8 cannot collect them while C runs.
 */
export function takeCall(..._reachable: unknown[]): Call {
  const call = callAt(activity.depth);
  blockingCalls.length = activity.depth;
  activity.due = 0;
  return call;
}

function callAt(level: number): Call {
  for (let next = blockingCalls.length; next <= level; next++) {
    blockingCalls.push(new Call(next, blockingCalls.at(-1)));
  }
  scheduleRecovery();
  return blockingCalls[level]!;
}

let recoveryScheduled = false;

/** A stack overflow can unwind a wrapper before it takes its record. */
function scheduleRecovery(): void {
  if (recoveryScheduled) return;
  queueMicrotask(() => {
    recoveryScheduled = false;
    if (activity.depth !== 0) return;
    activity.calling = activity.due = 0;
    for (const call of blockingCalls.splice(0).reverse()) call?.finish();
  });
  recoveryScheduled = true;
}
