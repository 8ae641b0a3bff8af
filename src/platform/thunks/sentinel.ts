// Tells native code that this runtime has ended; see native/thunks/sentinel.c.
import { hostName } from "../../abi/platform.ts";
import { unpackImage } from "../image.ts";
import { nativeCode } from "../native_code.ts";
import { IMAGES } from "./images.ts";
import { loadThunks } from "./load.ts";
import { viewMemory } from "./resident.ts";

/** The words of `holdfast_watched`. */
const WATCHED = {
  closeRelay: 0,
  relay: 1,
  thisThread: 2,
  jsThread: 3,
  abandon: 4,
  queues: 5,
  count: 6,
};

let posted = false;
let watched: { address: bigint; fields: BigUint64Array } | undefined;

/**
 * The address of this runtime's list of queues, which the C function at `abandon`
 * is given as the runtime ends; 0 if there is no sentinel.
 */
export function watchQueues(abandon: bigint): bigint {
  postSentinel();
  if (watched === undefined) return 0n;
  watched.fields[WATCHED.abandon] = abandon;
  return watched.address + BigInt(8 * WATCHED.queues);
}

/** Has the C function at `close` called with `relay` as this runtime ends. */
export function watchRelay(close: bigint, relay: bigint): void {
  if (watched === undefined) return;
  watched.fields[WATCHED.closeRelay] = close;
  watched.fields[WATCHED.relay] = relay;
}

/** Loads this runtime's sentinel. It guards only Deno callbacks made after it. */
export function postSentinel(): void {
  if (posted) return;
  posted = true;
  try {
    loadSentinel(IMAGES[hostName]!.sentinel);
  } catch {
    // Callbacks work without it.
  }
}

/** Whether this runtime is a Worker's. One from `node:worker_threads` has no `WorkerGlobalScope`. */
export function isWorker(): boolean {
  return "WorkerGlobalScope" in globalThis || Deno.mainModule === undefined;
}

/** Loads a library as a Node-API module. */
export function loadAddOn(path: string): void {
  Reflect.get(globalThis, "process").dlopen({ exports: {} }, path);
}

function loadSentinel(image: string): void {
  const thunks = loadThunks()!;
  // A copy of its own, since the loader would share one between runtimes.
  const file = nativeCode.provide(unpackImage(image));
  try {
    // Deno's reference is never closed, and is the only one.
    const { symbols } = Deno.dlopen(file.name, {
      holdfast_watched: { type: "pointer" },
    });
    const address = Deno.UnsafePointer.value(symbols.holdfast_watched);
    const fields = new BigUint64Array(viewMemory(address, 8 * WATCHED.count));
    fields[WATCHED.thisThread] = thunks.addressOf("holdfast_thread");
    fields[WATCHED.jsThread] = thunks
      .bind("holdfast_thread", { parameters: [], result: "u64" })();
    watched = { address, fields };
    if (isWorker() && !nativeCode.canUnload()) loadAddOn(file.name);
  } finally {
    file.release();
  }
}
