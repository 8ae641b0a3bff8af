import { Block, NO_BYTES } from "./block.ts";
import { bufferAddress } from "./buffer.ts";
import { BlockView } from "./block_view.ts";
import { memoryHooks, type Purpose } from "./hooks.ts";

// An ArrayBuffer costs about a microsecond, so small values share one. Its
// bytes are never reused: it is collected when its last value is.
const SLAB_SIZE = 8192;
const SLAB_ALIGN = 64;
const LARGEST_SHARED = 1024;

const slab = {
  view: NO_BYTES,
  base: 0n,
  /** The offset of the first address that is a multiple of SLAB_ALIGN. */
  origin: 0,
  used: SLAB_SIZE,
};

/** Zeroed memory at a stable address, collected with the block. */
export function allocate(size: number, align: number): Block {
  return allocatorFor(size, align)(size, align);
}

/** As {@linkcode allocate}, for a user's value that C may be given the address of. */
export function allocateFor(
  size: number,
  align: number,
  purpose: Purpose,
): Block {
  return memoryHooks.allocate?.(size, align, purpose) ?? allocate(size, align);
}

/** The part of {@linkcode allocate} that generated code for this size needs. */
export function allocatorFor(size: number, align: number): typeof allocate {
  return size > LARGEST_SHARED || align > SLAB_ALIGN
    ? allocateAlone
    : allocateShared;
}

// With a single `new`, V8 can leave out a block that does not escape.
function allocateShared(size: number, align: number): Block {
  let at = (slab.used + align - 1) & -align;
  if (at + size >= SLAB_SIZE) at = renewSlab();
  // Even an empty value has an address of its own.
  slab.used = at + (size || 1);
  const start = slab.origin + at;
  return new Block(slab.view, slab.base, start, start + size, 0);
}

function renewSlab(): 0 {
  const { view, base, start } = allocateAlone(SLAB_SIZE, SLAB_ALIGN);
  slab.view = view;
  slab.base = base;
  slab.origin = start;
  return 0;
}

function allocateAlone(size: number, align: number): Block {
  const view = new BlockView(new ArrayBuffer(size + align));
  const base = bufferAddress(view);
  const start = Number(-base & BigInt(align - 1));
  return new Block(view, base, start, start + size, 0);
}

/** The bytes of a block's view from `offset`, for our own use only. */
export function bytesOf(
  view: DataView,
  offset: number,
  length: number,
): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset + offset, length);
}

/** Above this many bytes, making two typed arrays beats a loop. */
const SHORT_COPY = 256;

/** Copies between ranges that do not overlap. */
export function copyBytes(
  to: DataView,
  toOffset: number,
  from: DataView,
  fromOffset: number,
  length: number,
): void {
  if (length > SHORT_COPY) {
    bytesOf(to, toOffset, length).set(bytesOf(from, fromOffset, length));
    return;
  }
  let done = 0;
  for (; done + 4 <= length; done += 4) {
    to.setInt32(toOffset + done, from.getInt32(fromOffset + done, true), true);
  }
  for (; done < length; done++) {
    to.setUint8(toOffset + done, from.getUint8(fromOffset + done));
  }
}

/** Sets a range to zero. */
export function zeroBytes(
  view: DataView,
  offset: number,
  length: number,
): void {
  if (length > SHORT_COPY) bytesOf(view, offset, length).fill(0);
  else for (let i = 0; i < length; i++) view.setUint8(offset + i, 0);
}
