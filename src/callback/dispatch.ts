/**
 * The way from a stub into JS. Two of Deno's callbacks serve all the stubs of a
 * runtime, and last as long as it does: C may call a stub at any time.
 *
 * @module
 */

import { unwindFrom, unwinding, withKnownCaller } from "../call/unwind.ts";
import { allocate } from "../memory/allocate.ts";
import { MAILBOX } from "../platform/thunks/frame.ts";
import { loadThunks } from "../platform/thunks/load.ts";
import { postSentinel } from "../platform/thunks/sentinel.ts";

/** Where the calls to some stubs go. */
export interface Receiver {
  /** Takes the stub's `id` and the halves of its frame's address. */
  enter: (id: number, high: number, low: number) => void;
}

/** Makes stubs. */
export interface Dispatcher {
  /** Keeps the process alive while it is referenced. */
  readonly native: Pick<Deno.UnsafeCallback, "ref" | "unref">;
  /** Gives the maker of C functions that lead to `receiver`. Their ids must count up from 0. */
  stubsFor(receiver: Receiver, flags: number): (id: number) => bigint;
}

/** Stubs are numbered in runs that share a receiver, so that each costs no memory here. */
const RUN_BITS = 6;
const RUN_MASK = (1 << RUN_BITS) - 1;
const runs: { receiver: Receiver; firstId: number }[] = [];

function dispatch(stub: number, high: number, low: number): void {
  const { receiver, firstId } = runs[stub >> RUN_BITS];
  receiver.enter(firstId | stub & RUN_MASK, high, low);
}

let opened: Dispatcher | undefined;

/** This runtime's dispatcher. It needs the thunks. */
export function dispatcher(): Dispatcher {
  return opened ??= open();
}

function open(): Dispatcher {
  postSentinel();
  const mailbox = allocate(MAILBOX.size, 8), { view, start } = mailbox;
  const fromOwnThread = (): void => {
    dispatch(
      view.getInt32(start + MAILBOX.id, true),
      view.getInt32(start + MAILBOX.frame + 4, true),
      view.getInt32(start + MAILBOX.frame, true),
    );
    if (!unwinding.failed) return;
    try {
      unwindFrom(mailbox);
    } catch {
      // The stack has run out, and no exception may reach Deno.
    }
  };
  const native = new Deno.UnsafeCallback(
    { parameters: ["i32", "i32", "i32"], result: "void" },
    dispatch,
  );
  const local = new Deno.UnsafeCallback(
    { parameters: [], result: "void" },
    withKnownCaller(fromOwnThread),
  );
  const thunks = loadThunks()!, { value: addressOf } = Deno.UnsafePointer;
  const thread = thunks.bind("holdfast_thread", {
    parameters: [],
    result: "u64",
  });
  view.setBigUint64(start + MAILBOX.thread, thread(), true);
  view.setBigUint64(start + MAILBOX.dispatcher, addressOf(local.pointer), true);
  const entry = addressOf(native.pointer), box = mailbox.addressOf(start);
  return {
    native,
    stubsFor(receiver, flags): (id: number) => bigint {
      let run = 0;
      return (id) => {
        const place = id & RUN_MASK;
        if (place === 0) run = runs.push({ receiver, firstId: id }) - 1;
        return thunks.createStub(entry, run << RUN_BITS | place, flags, box);
      };
    },
  };
}
