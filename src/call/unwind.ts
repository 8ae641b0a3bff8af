/**
 * Calls whose C frames are abandoned when a callback throws.
 *
 * The thunk of such a call leaves a landing. Once the call has failed, a callback
 * that is about to return gives that landing to its stub, which jumps there after
 * JS has left. But only if the next JS frame is the call's own: Deno's functions
 * and callbacks can put JS in between unseen, so V8's stack is asked.
 *
 * We ask through a function's `caller` property, which only sloppy-mode functions
 * have. A stack trace would depend on `Error`, which a program may freeze or replace.
 *
 * @module
 */

import { evaluate } from "../codegen/evaluate.ts";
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

/** The last JS function before C, in a call that may unwind. */
let toC: ((cell: bigint, frame: bigint, thunk: bigint) => void) | undefined;
/** The first JS function after C, in any callback. */
let fromC: () => void;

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
  const enter = toC = evaluate<NonNullable<typeof toC>>(
    "return function toC(cell, frame, thunk) { native(cell, frame, thunk); };",
    ["native"],
    [native],
  );
  landing = allocate(8, 8);
  const { view: cell, start: at } = landing,
    cellAddress = landing.addressOf(at);
  return call = (address, thunk, view, start): void => {
    const { depth, failed } = unwinding, outer = cell.getBigUint64(at, true);
    unwinding.depth = blocking.depth;
    unwinding.failed = false;
    try {
      enter(cellAddress, address, thunk);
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
  };
}

/** Says that the innermost blocking call is going to throw a callback's error. */
export function noteFailure(): void {
  if (unwinding.depth === blocking.depth) unwinding.failed = true;
}

/** Wraps this runtime's dispatcher, so that {@linkcode unwindFrom} can see what called it. */
export function withKnownCaller(dispatcher: () => void): () => void {
  return fromC = evaluate(
    "return function fromC() { dispatcher(); };",
    ["dispatcher"],
    [dispatcher],
  );
}

/** Has the stub that called through `mailbox` jump, if that crosses no JS. */
export function unwindFrom(mailbox: DataView): void {
  if (unwinding.depth !== blocking.depth || fromC.caller !== toC) return;
  const { view, start } = landing;
  mailbox.setBigUint64(
    MAILBOX.landing,
    view.getBigUint64(start, true),
    true,
  );
  view.setBigUint64(start, 0n, true);
}
