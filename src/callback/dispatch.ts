/**
 * The way from a stub into JS. Two of Deno's callbacks serve all the stubs of a
 * runtime, and last as long as it does: C may call a stub at any time.
 *
 * @module
 */

import { unwindFrom, unwinding } from "../call/unwind.ts";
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
  /** The address of a new C function that leads to `receiver`. */
  addStub(receiver: Receiver, id: number, flags: number): bigint;
}

// By the number of a stub.
const receivers: Receiver[] = [];
const ids: number[] = [];

function dispatch(stub: number, high: number, low: number): void {
  receivers[stub].enter(ids[stub], high, low);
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
      unwindFrom(fromOwnThread, mailbox);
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
    fromOwnThread,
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
    addStub(receiver, id, flags): bigint {
      const address = thunks.createStub(entry, ids.length, flags, box);
      receivers.push(receiver);
      ids.push(id);
      return address;
    },
  };
}
