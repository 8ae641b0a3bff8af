import {
  type Call,
  currentCall,
  nextSerial,
  oldestCallSince,
  pendingCalls,
} from "./activity.ts";

/** What sets one kind of lifetime apart. */
export interface LifetimeOptions {
  /** How to say that it is over, such as `has been disposed`. */
  readonly ending?: string;
  /** C keeps it between calls, so a call may use it without being given it. */
  readonly shared?: boolean;
}

const NO_CALLS: ReadonlySet<Call> = new Set();

/** A release that runs once, when it has been asked for and C is done. */
export class Lifetime {
  /** What the release may still read. */
  kept: unknown;
  readonly ending: string | undefined;
  readonly #shared: boolean;
  readonly #release: () => unknown;
  // A call that was already running cannot have been given this.
  readonly #origin: Call | undefined = currentCall();
  readonly #firstSerial: number = nextSerial();
  #users: Set<Call> | undefined;
  #ended = false;
  #awaited = 0;

  constructor(release: () => unknown, options?: LifetimeOptions) {
    this.#release = release;
    this.ending = options?.ending;
    this.#shared = options?.shared === true;
  }

  /** The nonblocking calls under way that were given this. */
  get users(): ReadonlySet<Call> {
    return this.#users ?? NO_CALLS;
  }

  /** Whether it has ended, but is still there for the release that is running. */
  get lingers(): boolean {
    return this.#shared && this.#awaited > 0 && overdue > 0;
  }

  /** Holds the release back until `call` has ended. */
  pin(call: Call): void {
    if (this.#ended) {
      if (this.#awaited > 0) this.#await(call);
      return;
    }
    const users = this.#users ??= new Set();
    if (users.has(call)) return;
    users.add(call);
    call.after(() => void users.delete(call));
  }

  /** Releases now and gives the result, or after the calls that may be using this. */
  end(): unknown {
    if (this.#ended) return;
    this.#ended = true;
    const blocking = oldestCallSince(this.#origin);
    if (blocking !== undefined) this.#await(blocking);
    this.#users?.forEach((call) => this.#await(call));
    if (this.#shared) {
      for (const call of pendingCalls) {
        if (call.serial >= this.#firstSerial) this.#await(call);
      }
    }
    return this.#awaited === 0 ? this.#release() : undefined;
  }

  #await(call: Call): void {
    this.#awaited++;
    call.after(() => {
      if (--this.#awaited === 0) releaseOverdue(this.#release, undefined);
    });
  }
}

let overdue = 0;

/**
 * Runs a release that a call has held up. It may use a library that was closed
 * in the meantime, whose unloading waits for the same call.
 */
export function releaseOverdue<T>(
  release: (what: T) => unknown,
  what: T,
): void {
  overdue++;
  try {
    release(what);
  } finally {
    overdue--;
  }
}

const lateUses = new WeakSet<object>();

/** The error for using something after its lifetime. */
export function lateUse(message: string): TypeError {
  const error = new TypeError(message);
  lateUses.add(error);
  return error;
}

const finalizer = new FinalizationRegistry((lifetime: Lifetime) => {
  // A release may be a nonblocking call, which rejects instead of throwing.
  Promise.try(() => lifetime.end()).catch((error) => {
    // The release needed a library that is closed: there is nobody to tell.
    if (!lateUses.has(error)) reportError(error);
  });
});

/** Ends `lifetime` when `owner` is collected. It must not refer to `owner`. */
export function endAtCollection(owner: object, lifetime: Lifetime): void {
  finalizer.register(owner, lifetime, lifetime);
}

/** Undoes {@linkcode endAtCollection}. */
export function forgetCollection(lifetime: Lifetime): void {
  finalizer.unregister(lifetime);
}
