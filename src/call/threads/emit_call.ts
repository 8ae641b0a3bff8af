/**
 * The lines of a wrapper that make its call on a `NativeThread`.
 *
 * @module
 */

import type { Code } from "../../codegen/code.ts";
import { pin } from "../../lifetime/reach.ts";
import type { Callee, Invocation } from "../invoke.ts";
import { memoryOf } from "./call_memory.ts";
import { type NativeThread, queueOf } from "./native_thread.ts";

/** Adds a call on `thread`, and waits for it. `args` are a frame and the thunk for it. */
export function emitOnThread(
  code: Code,
  { args: [frame, thunk], after, keepers }: Invocation,
  { owner }: Callee,
  pending: string,
  thread: NativeThread,
  action: string,
): string {
  // The wrapper refers to the thread, not to its queue, so that the thread is not
  // collected while the function exists.
  const queue = code.define(
    "queue",
    code.call(queueOf, code.constant(thread, "thread")),
  );
  const memory = keepers.length === 0
    ? "undefined"
    : code.call(memoryOf, ...keepers);
  code.line(
    `${code.call(pin, pending, owner, ...keepers)};`,
    `await ${queue}.submit(${frame}, ${thunk}, ${memory}, ${
      code.constant(action, "action")
    });`,
    `${queue}.collect(${frame});`,
  );
  after?.();
  return "undefined";
}
