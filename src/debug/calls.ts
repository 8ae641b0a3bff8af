/**
 * The calls into C that are under way in this script or Worker.
 *
 * @module
 */

import { callHooks } from "../call/hooks.ts";
import { type CheckedSignature, spellFunction } from "../call/signature.ts";
import type { Wrapper } from "../call/wrapper.ts";
import type { Block } from "../memory/block.ts";
import { Place } from "./stack.ts";

/** One call of a declared function, from before its arguments are checked. */
export class WatchedCall {
  #place: Place | undefined;
  /** The first error that a callback threw during the call. */
  failure: { error: unknown } | undefined;
  /** The guarded copies of its arguments. */
  copies: Block[] | undefined;
  #actions: ((outcome: Outcome) => void)[] | undefined;

  constructor(
    readonly name: string,
    readonly signature: CheckedSignature,
    readonly args: readonly unknown[],
  ) {}

  /** Such as `int peek(int *)`. */
  get declaration(): string {
    return spellFunction(this.signature, this.name);
  }

  /**
   * Where the user's code made the call. Capturing a stack is slow, so a blocking call
   * does so only when it is first asked. Ask the innermost one, while it is under way.
   */
  get place(): Place {
    return this.#place ??= new Place();
  }

  /** Runs `action` when the call has ended. The call throws what that throws. */
  afterwards(action: (outcome: Outcome) => void): void {
    (this.#actions ??= []).push(action);
  }

  /** Runs all that waited for the end of the call. */
  finish(outcome: Outcome): void {
    if (this.#actions === undefined && this.#place === undefined) return;
    const errors: unknown[] = [];
    for (const action of this.#actions ?? []) {
      try {
        action(outcome);
      } catch (error) {
        errors.push(error);
      }
    }
    this.#place?.forget();
    if (errors.length > 0) throw errors[0];
  }
}

/** How a call ended. */
export type Outcome = { value: unknown } | { error: unknown };

const blocking: WatchedCall[] = [];
const nonblocking = new Set<WatchedCall>();

/** The calls that are on this thread's stack, outermost first. */
export const blockingCalls: readonly WatchedCall[] = blocking;

/** The calls that run on other threads, oldest first. */
export const nonblockingCalls: ReadonlySet<WatchedCall> = nonblocking;

/** Each of these is told of every call as it starts. */
export const callObservers: ((call: WatchedCall) => void)[] = [];

/** Starts to keep track of the functions that are declared from now on. */
export function watchCalls(): void {
  callHooks.wrap = watch;
  callHooks.callbackFailed = (error): void => {
    // Outside a blocking call, nothing says which call led to the callback.
    const calls = blocking.length > 0 ? blocking.slice(-1) : nonblocking;
    for (const call of calls) call.failure ??= { error };
  };
}

function watch(
  wrapper: Wrapper,
  name: string,
  signature: CheckedSignature,
): Wrapper {
  const run = signature.nonblocking ? runNonblocking : runBlocking;
  const watched = (...args: unknown[]): unknown =>
    run(new WatchedCall(name, signature, args), wrapper);
  return Object.defineProperties(watched, {
    name: { value: wrapper.name },
    length: { value: wrapper.length },
  });
}

/** Runs the wrapper, which for a nonblocking call only starts it. */
function enter(call: WatchedCall, wrapper: Wrapper): unknown {
  blocking.push(call);
  try {
    for (let i = 0; i < callObservers.length; i++) callObservers[i](call);
    return wrapper(...call.args);
  } finally {
    blocking.pop();
  }
}

function runBlocking(call: WatchedCall, wrapper: Wrapper): unknown {
  let value: unknown;
  try {
    value = enter(call, wrapper);
  } catch (error) {
    call.finish({ error });
    throw error;
  }
  call.finish({ value });
  return value;
}

function runNonblocking(call: WatchedCall, wrapper: Wrapper): unknown {
  // The user's frames are gone by the time that anything asks for them.
  call.place;
  nonblocking.add(call);
  return (enter(call, wrapper) as Promise<unknown>).then((value) => {
    nonblocking.delete(call);
    call.finish({ value });
    return value;
  }, (error) => {
    nonblocking.delete(call);
    call.finish({ error });
    throw error;
  });
}
