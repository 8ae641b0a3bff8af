// Makes stubs give zero once this runtime has ended; see native/thunks/sentinel.c.
import {
  LAST_WAKE_SONAME,
  LAST_WAKES,
  SENTINEL_SONAME,
  SENTINELS,
  SONAME,
} from "./images.ts";
import { installImage, loadImage } from "./install.ts";
import { bindByAddress, bindResident, viewMemory } from "./resident.ts";

let watched: BigUint64Array | undefined;
let identity: Uint8Array<ArrayBuffer> | undefined;
let newestBlock = 0n;

/** Loads this runtime's sentinel. It guards only Deno callbacks made after it. */
export function postSentinel(): void {
  if (identity !== undefined) return;
  try {
    watched = load(identity = new Uint8Array(1));
    if ("WorkerGlobalScope" in globalThis) arrangeLastWake();
  } catch {
    // Callbacks work without it.
  }
}

/** See native/thunks/last_wake.c. */
function arrangeLastWake(): void {
  const handle = installImage(LAST_WAKES[Deno.build.arch]!, LAST_WAKE_SONAME);
  // Node-API wants a path. The loader's own is the second word of its handle.
  const path = new Deno.UnsafePointerView(handle).getPointer(8)!;
  Reflect.get(globalThis, "process")
    .dlopen({ exports: {} }, Deno.UnsafePointerView.getCString(path));
}

/** Adds the data of a block of stubs, and gives that of the block before. */
export function watchBlock(data: bigint): bigint {
  const previous = newestBlock;
  newestBlock = data;
  if (watched !== undefined) watched[0] = data;
  return previous;
}

function load(identity: Uint8Array<ArrayBuffer>): BigUint64Array {
  // The loader would share one copy between runtimes that ask for the same name.
  // No other runtime has this address while ours lives, nor our sentinel after that.
  const id = Deno.UnsafePointer.value(Deno.UnsafePointer.of(identity));
  const soname = SENTINEL_SONAME
    .replace(/0{16}/, id.toString(16).padStart(16, "0"));
  const image = Uint8Array.fromBase64(SENTINELS[Deno.build.arch]!);
  const at = String.fromCharCode(...image).indexOf(SENTINEL_SONAME);
  image.set(Array.from(soname, (letter) => letter.charCodeAt(0)), at);

  const ours = loadImage(image, soname);
  // Deno's reference is never closed, and is the only one left.
  const { symbols } = Deno.dlopen(soname, {
    holdfast_watched: { type: "pointer" },
  });
  bindByAddress("libdl.so.2", {
    dlclose: { parameters: ["pointer"], result: "i32" },
  }).dlclose(ours);

  const address = Deno.UnsafePointer.value(symbols.holdfast_watched);
  const fields = new BigUint64Array(viewMemory(address, 16));
  const idle = bindResident(SONAME, { holdfast_thread: { type: "pointer" } });
  fields.set([newestBlock, Deno.UnsafePointer.value(idle.holdfast_thread)]);
  return fields;
}
