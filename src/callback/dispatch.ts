/**
 * The way from a stub into JS. One of Deno's callbacks serves all the stubs of a
 * runtime, and lasts as long as it does: C may call a stub at any time. Calls from
 * other threads reach it through the relay, native/thunks/relay.c.
 *
 * @module
 */

import { unwindFrom, unwinding, withKnownCaller } from "../call/unwind.ts";
import { blocking, failIfRefused, refused } from "../lifetime/calls.ts";
import { nativeCode } from "../platform/native_code.ts";
import { MAILBOX } from "../platform/thunks/frame.ts";
import { loadThunks } from "../platform/thunks/load.ts";
import { Relay, relayAddress, relayLibrary } from "../platform/thunks/relay.ts";
import {
  isWorker,
  loadAddOn,
  postSentinel,
  watchRelay,
} from "../platform/thunks/sentinel.ts";

/** Where the calls to some stubs go. */
export interface Receiver {
  /** Takes the stub's `id` and the halves of its frame's address. */
  enter: (id: number, high: number, low: number) => void;
}

/** The stubs that lead to one receiver. */
export interface Stubs {
  /** Gives the address of a new one. Ids must count up from 0. */
  make(id: number): bigint;
  /** Gives zero to the threads that are waiting for one. */
  dismiss(id: number): void;
}

/** Makes stubs. */
export interface Dispatcher {
  /** Keeps the process alive while it is referenced. */
  readonly native: Pick<Deno.UnsafeCallback, "ref" | "unref">;
  readonly relay: Relay;
  stubsFor(receiver: Receiver, flags: number): Stubs;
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

const NO_ARGUMENTS = { parameters: [], result: "void" } as const;

function open(): Dispatcher {
  postSentinel();
  const enter = (): void => {
    // Otherwise a call that this callback makes would get the error.
    if (refused[0] !== 0 && blocking.depth > 0) failIfRefused(blocking.depth);
    dispatch(
      mailbox.getInt32(MAILBOX.id, true),
      mailbox.getInt32(MAILBOX.frame + 4, true),
      mailbox.getInt32(MAILBOX.frame, true),
    );
    if (!unwinding.failed) return;
    try {
      unwindFrom(mailbox);
    } catch {
      // The stack has run out, and no exception may reach Deno.
    }
  };
  const native = new Deno.UnsafeCallback(NO_ARGUMENTS, withKnownCaller(enter));
  const wake = new Deno.UnsafeCallback(NO_ARGUMENTS, () => {
    useNodeApi();
    relay.serve();
  });
  const thunks = loadThunks()!, { value: addressOf } = Deno.UnsafePointer;
  const relay: Relay = new Relay(
    thunks.addressOf("holdfast_thread"),
    addressOf(native.pointer),
    addressOf(wake.pointer),
    refused,
  );
  const { mailbox, address } = relay;
  closeAtTheEnd(relay);
  const entry = relayAddress("holdfast_relay_call");
  return {
    native,
    relay,
    stubsFor(receiver, flags): Stubs {
      const ownRuns: number[] = [];
      const numberOf = (id: number): number =>
        ownRuns[id >> RUN_BITS] << RUN_BITS | id & RUN_MASK;
      return {
        make(id): bigint {
          ownRuns[id >> RUN_BITS] ??= runs.push({ receiver, firstId: id }) - 1;
          return thunks.createStub(entry, numberOf(id), flags, address);
        },
        dismiss: (id) => relay.dismiss(numberOf(id)),
      };
    },
  };
}

/** Has the relay closed however this runtime ends. */
function closeAtTheEnd(relay: Relay): void {
  // The sentinel notices every ending but an exit, which frees nothing.
  watchRelay(relayAddress("holdfast_relay_close"), relay.address);
  // Without Node-API, a Worker would leave descriptors behind, and perhaps a thread.
  if (isWorker()) return useNodeApi();
  // musl unloads nothing, so there only Node-API tells of an uncaught error in time.
  if (!nativeCode.canUnload()) useNodeApi();
  // Later listeners may still use callbacks, so the relay stays open until the exit itself.
  // An earlier listener of `unload` may exit at once, so `beforeunload` counts too.
  for (const type of ["beforeunload", "unload"]) {
    addEventListener(type, () => relay.expectExit(), { once: true });
  }
}

let triedNodeApi = false;

/** Lets the relay wake the event loop without a thread that waits inside Deno. */
function useNodeApi(): void {
  if (triedNodeApi) return;
  triedNodeApi = true;
  if (hasFrozenClasses()) return;
  try {
    loadAddOn(relayLibrary());
  } catch {
    // The relay goes on starting a thread for each wake.
  }
}

/** In such a program Deno's `process` fails to load, and the failure ends the script. */
function hasFrozenClasses(): boolean {
  const TypedArray = Object.getPrototypeOf(Uint8Array);
  return [Object, Function, Error, Array, Map, Set, TypedArray]
    .some(({ prototype }) => Object.isFrozen(prototype));
}
