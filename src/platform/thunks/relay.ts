// Loads native/thunks/relay.c, which carries callbacks from other threads to this one.
import { hostName } from "../../abi/platform.ts";
import { nativeCode } from "../native_code.ts";
import { MAILBOX } from "./frame.ts";
import { IMAGES } from "./images.ts";
import { bindByAddress, bindResident, viewMemory } from "./resident.ts";

let library: string | undefined;

/** Loads the relay's library for good, and gives what `Deno.dlopen` opens it by. */
export function relayLibrary(): string {
  return library ??= nativeCode.install(IMAGES[hostName]!.relay);
}

/** The address of a function or variable of relay.c. */
export function relayAddress(name: string): bigint {
  const found = bindResident(relayLibrary(), { [name]: { type: "pointer" } });
  return Deno.UnsafePointer.value(found[name]);
}

const FUNCTIONS = {
  holdfast_relay_open: {
    parameters: ["u64", "u64", "u64", "buffer"],
    result: "u64",
  },
  holdfast_relay_serve: { parameters: ["u64"], result: "void" },
  holdfast_relay_dismiss: { parameters: ["u64", "i32"], result: "void" },
  holdfast_relay_expect_exit: { parameters: [], result: "void" },
} as const;

/** One runtime's relay. It is never freed. */
export class Relay {
  /** The address of the relay, which begins with its mailbox. */
  readonly address: bigint;
  /** See `MAILBOX`. */
  readonly mailbox: DataView;
  readonly #native = bindByAddress(relayLibrary(), FUNCTIONS);

  /**
   * Each bigint is the address of a C function.
   *
   * @param identifyThread `holdfast_thread`.
   * @param dispatcher Runs the callback that the mailbox describes.
   * @param wake Has the event loop call {@linkcode Relay.serve}; any thread may call it.
   * @param refused Its first byte is set when C calls a stub from a coroutine's stack.
   */
  constructor(
    identifyThread: bigint,
    dispatcher: bigint,
    wake: bigint,
    refused: Uint8Array<ArrayBuffer>,
  ) {
    this.address = this.#native
      .holdfast_relay_open(identifyThread, dispatcher, wake, refused);
    if (this.address === 0n) {
      throw new RangeError("the system gives no more memory for callbacks");
    }
    this.mailbox = new DataView(viewMemory(this.address, MAILBOX.size));
  }

  /** Whether another thread is waiting for its callback to begin. */
  get hasWaiting(): boolean {
    return this.mailbox.getInt32(MAILBOX.waiting, true) > 0;
  }

  /** Runs the callbacks that other threads are waiting for. */
  serve(): void {
    this.#native.holdfast_relay_serve(this.address);
  }

  /** Gives zero to the threads that are waiting for the stub `id`. */
  dismiss(id: number): void {
    if (this.hasWaiting) this.#native.holdfast_relay_dismiss(this.address, id);
  }

  /** Has the relay closed at exit, before the exit handlers that C has registered so far. */
  expectExit(): void {
    this.#native.holdfast_relay_expect_exit();
  }
}
