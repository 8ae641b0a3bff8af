import type { CheckedSignature } from "./signature.ts";

type AnyFunction = (...args: unknown[]) => unknown;

/**
 * Where `@holdfast/ffi/debug` joins calls and callbacks. These are read only when code
 * is generated or a callback has failed, so a program without it pays nothing.
 */
export const callHooks: {
  /** Gives the function that users get in place of `wrapper`. */
  wrap?(
    wrapper: AnyFunction,
    name: string,
    signature: CheckedSignature,
  ): AnyFunction;
  /** Runs the user's function for a callback. */
  runCallback?(
    handler: AnyFunction,
    ...args: unknown[]
  ): unknown;
  /** Told of each error that a callback throws. */
  callbackFailed?(error: unknown): void;
} = {};
