// Makes stubs give zero once this runtime has ended; see native/thunks/sentinel.c.
import { hostName } from "../../abi/platform.ts";
import { unpackImage } from "../image.ts";
import { nativeCode } from "../native_code.ts";
import { IMAGES } from "./images.ts";
import { loadThunks } from "./load.ts";
import { viewMemory } from "./resident.ts";
import { reportBlocks } from "./stubs.ts";

/** The words of `holdfast_watched`. The first is `reportBlocks`'s. */
const WATCHED = { thisThread: 1, jsThread: 2, abandon: 3, queues: 4, count: 5 };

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

/** Loads this runtime's sentinel. It guards only Deno callbacks made after it. */
export function postSentinel(): void {
  if (posted) return;
  posted = true;
  try {
    const { sentinel, lastWake } = IMAGES[hostName]!;
    watchStubs(sentinel);
    // See native/thunks/last_wake.c.
    if (lastWake && isWorker()) loadAddOn(nativeCode.install(lastWake));
  } catch {
    // Callbacks work without it.
  }
}

/** Whether this runtime is a Worker's. One from `node:worker_threads` has no `WorkerGlobalScope`. */
export function isWorker(): boolean {
  return "WorkerGlobalScope" in globalThis || Deno.mainModule === undefined;
}

function loadAddOn(path: string): void {
  Reflect.get(globalThis, "process").dlopen({ exports: {} }, path);
}

function watchStubs(image: string): void {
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
    reportBlocks(fields);
    if (isWorker() && !nativeCode.canUnload()) loadAddOn(file.name);
  } finally {
    file.release();
  }
}
