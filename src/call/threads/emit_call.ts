/**
 * The lines of a wrapper that make its call on a `NativeThread`.
 *
 * @module
 */

import type { Code } from "../../codegen/code.ts";
import { pin } from "../../lifetime/reach.ts";
import { type Block, DETACHABLE } from "../../memory/block.ts";
import { isWorker } from "../../platform/thunks/sentinel.ts";
import { type Callee, type Invocation, viewToHold } from "../invoke.ts";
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
  // Through the thread, so that the function keeps it from being collected.
  const queue = code.define(
    "queue",
    code.call(queueOf, code.constant(thread, "thread")),
  );
  const held = keepers.length === 0
    ? "undefined"
    : code.call(viewsAtRisk, ...keepers);
  code.line(
    `${code.call(pin, pending, owner, ...keepers)};`,
    `await ${queue}.submit(${frame}, ${thunk}, ${held}, ${
      code.constant(action, "action")
    });`,
    `${queue}.collect(${frame});`,
  );
  after?.();
  return "undefined";
}

/** The bytes that JS could lose during a call: by a transfer, or with its Worker. */
function viewsAtRisk(...blocks: (Block | null)[]): DataView[] | undefined {
  let views: DataView[] | undefined;
  for (const block of blocks) {
    const view = viewToHold(block);
    if (view !== null && (isDetachable(block) || isWorker())) {
      (views ??= []).push(view);
    }
  }
  return views;
}

function isDetachable(block: Block | null): boolean {
  return block !== null &&
    ((block.state & DETACHABLE) !== 0 || isDetachable(block.parent));
}
