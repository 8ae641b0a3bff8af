/**
 * Calls whose C frames are abandoned when a callback throws.
 *
 * The thunk of such a call leaves a landing. Once the call has failed, a callback
 * that is about to return gives that landing to its stub, which jumps there after
 * JS has left. But only if the next JS frame is the call's own: Deno's functions
 * and callbacks can put JS in between unseen, so V8's stack is asked.
 *
 * @module
 */

import { blocking } from "../lifetime/calls.ts";
import { allocate, zeroBytes } from "../memory/allocate.ts";
import type { Block } from "../memory/block.ts";
import { FRAME, MAILBOX } from "../platform/thunks/frame.ts";
import { loadThunks } from "../platform/thunks/load.ts";

/** The innermost call that may unwind. */
export const unwinding = {
  /** `blocking.depth` within it; 0 if there is none. */
  depth: 0,
  /** Whether it is going to throw a callback's error. */
  failed: false,
};

/** Runs `thunk` on the frame at `address`, which is at `start` in `view`. */
type UnwindingCall = (
  address: bigint,
  thunk: bigint,
  view: DataView,
  start: number,
) => void;

/** The name of the function that enters C. As a string, it survives a minifier. */
const ENTERING = "C, which may unwind";

/** Holds the landing of the innermost call. */
let landing: Block;
let call: UnwindingCall | undefined;

/** The function that makes these calls. An abandoned one has zero for its result. */
export function unwindingCall(): UnwindingCall {
  if (call !== undefined) return call;
  const native = loadThunks()!.bind("holdfast_call_unwind", {
    parameters: ["u64", "u64", "u64"],
    result: "void",
  });
  landing = allocate(8, 8);
  const { view: cell, start: at } = landing,
    cellAddress = landing.addressOf(at);
  return call = {
    [ENTERING](
      address: bigint,
      thunk: bigint,
      view: DataView,
      start: number,
    ): void {
      const { depth, failed } = unwinding, outer = cell.getBigUint64(at, true);
      unwinding.depth = blocking.depth;
      unwinding.failed = false;
      try {
        native(cellAddress, address, thunk);
        if (cell.getBigUint64(at, true) === 0n) {
          zeroBytes(
            view,
            start + FRAME.resultIntegers,
            FRAME.stack - FRAME.resultIntegers,
          );
        }
      } finally {
        unwinding.depth = depth;
        unwinding.failed = failed;
        cell.setBigUint64(at, outer, true);
      }
    },
  }[ENTERING];
}

/** Says that the innermost blocking call is going to throw a callback's error. */
export function noteFailure(): void {
  if (unwinding.depth === blocking.depth) unwinding.failed = true;
}

/** Has the stub that called `dispatcher` through `mailbox` jump, if that crosses no JS. */
export function unwindFrom(dispatcher: () => void, mailbox: Block): void {
  if (unwinding.depth !== blocking.depth || callerOf(dispatcher) !== ENTERING) {
    return;
  }
  const { view, start } = landing;
  mailbox.view.setBigUint64(
    mailbox.start + MAILBOX.landing,
    view.getBigUint64(start, true),
    true,
  );
  view.setBigUint64(start, 0n, true);
}

function firstName(
  _: unknown,
  frames: { getFunctionName(): string | null }[],
): unknown {
  return frames[0]?.getFunctionName();
}

/** The name of the JS function under the innermost frame of `callee`. */
function callerOf(callee: () => void): unknown {
  const limit = Reflect.get(Error, "stackTraceLimit");
  const prepare = Reflect.get(Error, "prepareStackTrace");
  try {
    Reflect.set(Error, "stackTraceLimit", 1);
    Reflect.set(Error, "prepareStackTrace", firstName);
    const trace: { stack?: unknown } = {};
    Error.captureStackTrace(trace, callee);
    return trace.stack;
  } finally {
    Reflect.set(Error, "stackTraceLimit", limit);
    Reflect.set(Error, "prepareStackTrace", prepare);
  }
}
