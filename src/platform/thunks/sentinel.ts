// Makes stubs give zero once this runtime has ended; see native/thunks/sentinel.c.
import { hostName } from "../../abi/platform.ts";
import { unpackImage } from "../image.ts";
import { nativeCode } from "../native_code.ts";
import { IMAGES } from "./images.ts";
import { loadThunks } from "./load.ts";
import { bindResident, viewMemory } from "./resident.ts";
import { reportBlocks } from "./stubs.ts";

let posted = false;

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

function isWorker(): boolean {
  return "WorkerGlobalScope" in globalThis;
}

function loadAddOn(path: string): void {
  Reflect.get(globalThis, "process").dlopen({ exports: {} }, path);
}

function watchStubs(image: string): void {
  const { holdfast_thread: idle } = bindResident(loadThunks()!.library, {
    holdfast_thread: { type: "pointer" },
  });
  // A copy of its own, since the loader would share one between runtimes.
  const file = nativeCode.provide(unpackImage(image));
  try {
    // Deno's reference is never closed, and is the only one.
    const { symbols } = Deno.dlopen(file.name, {
      holdfast_watched: { type: "pointer" },
    });
    const address = Deno.UnsafePointer.value(symbols.holdfast_watched);
    const fields = new BigUint64Array(viewMemory(address, 16));
    fields[1] = Deno.UnsafePointer.value(idle);
    reportBlocks(fields);
    if (isWorker() && !nativeCode.canUnload()) loadAddOn(file.name);
  } finally {
    file.release();
  }
}
