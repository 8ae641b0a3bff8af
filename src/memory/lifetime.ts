import { type Call, currentCall, oldestCallSince } from "./activity.ts";

/** A release that runs once, when it has been asked for and C is done. */
export class Lifetime {
  /** What the release may still read. */
  kept: unknown;
  readonly #release: () => void;
  // A call that was already running cannot have been given this.
  readonly #origin: Call | undefined = currentCall();
  #users: Set<Call> | undefined;
  #ended = false;

  /** @param ending How to say that it is over, such as `has been disposed`. */
  constructor(release: () => void, readonly ending?: string) {
    this.#release = release;
  }

  /** The oldest call that is known to use this. */
  get user(): Call | undefined {
    return this.#users?.values().next().value;
  }

  /** Holds the release back until `call` has ended. */
  pin(call: Call): void {
    const users = this.#users ??= new Set();
    if (users.has(call)) return;
    users.add(call);
    call.after((): void => {
      users.delete(call);
      if (this.#ended && users.size === 0) this.#release();
    });
  }

  /** Releases now, or after the calls that may be using this. */
  end(): void {
    if (this.#ended) return;
    this.#ended = true;
    const call = oldestCallSince(this.#origin);
    if (call !== undefined) this.pin(call);
    else if (!this.#users?.size) this.#release();
  }
}

const lateUses = new WeakSet<object>();

/** The error for using something after its lifetime. */
export function lateUse(message: string): TypeError {
  const error = new TypeError(message);
  lateUses.add(error);
  return error;
}

const finalizer = new FinalizationRegistry((lifetime: Lifetime): void => {
  try {
    lifetime.end();
  } catch (error) {
    // The release needed a library that is closed: there is nobody to tell.
    if (!lateUses.has(error as object)) reportError(error);
  }
});

/** Ends `lifetime` when `owner` is collected. It must not refer to `owner`. */
export function endAtCollection(owner: object, lifetime: Lifetime): void {
  finalizer.register(owner, lifetime, lifetime);
}

/** Undoes {@linkcode endAtCollection}. */
export function forgetCollection(lifetime: Lifetime): void {
  finalizer.unregister(lifetime);
}
