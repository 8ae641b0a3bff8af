/**
 * A callback's error waits for its blocking call, which under an event loop of C's
 * may never return, nor run JS again. So a native timer prints it.
 *
 * @module
 */

import type { Call } from "../lifetime/calls.ts";
import { hasFullAccess } from "../platform/system_function.ts";
import { loadThreads } from "../platform/thunks/threads.ts";
import { requireStack } from "./stack.ts";

const SECONDS = 3;
const HEADING =
  `A callback threw ${SECONDS} seconds ago, and the call into C has not returned. When it does, it will throw:\n`;
const MOST_BYTES = 16_384;
const NEWLINE = 10;

/** Writing out a stack trace costs several times as much as the throw. */
const TRACES_A_SECOND = 256;
const traces = { since: -Infinity, count: 0 };

let encoding:
  | { encoder: TextEncoder; bytes: Uint8Array<ArrayBuffer> }
  | undefined;

/** Prints `error` on standard error unless `call` ends soon. Throws if it cannot. */
export function printIfOverdue(call: Call, error: unknown): void {
  // Or there might be none for the cancelling.
  requireStack();
  if (!hasFullAccess()) return;
  const { holdfast_alarm_set, holdfast_alarm_cancel } = loadThreads();
  const { encoder, bytes } = encoding ??= {
    encoder: new TextEncoder(),
    bytes: new Uint8Array(MOST_BYTES),
  };
  const { written } = encoder.encodeInto(HEADING + describe(error), bytes);
  const end = Math.min(written, MOST_BYTES - 1);
  bytes[end] = NEWLINE;
  const alarm = holdfast_alarm_set(bytes, end + 1, 1000 * SECONDS);
  if (alarm !== null) call.after(() => holdfast_alarm_cancel(alarm));
}

function describe(error: unknown): string {
  if (!(error instanceof Error)) return Deno.inspect(error);
  const now = performance.now();
  if (now - traces.since > 1000) {
    Object.assign(traces, { since: now, count: 0 });
  }
  const trace = traces.count++ < TRACES_A_SECOND ? error.stack : undefined;
  return trace?.includes(error.message) ? trace : `${error}`;
}
