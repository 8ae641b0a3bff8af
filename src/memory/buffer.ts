/**
 * Users' buffers as C memory, and C memory as users' buffers.
 *
 * @module
 */

import { Block, DETACHABLE } from "./block.ts";
import type { Site } from "../errors/site.ts";
import { systemFunction } from "../platform/system_function.ts";
import { viewMemory } from "../platform/thunks/resident.ts";
import { BlockView } from "./block_view.ts";
import { memoryHooks } from "./hooks.ts";

// An address is its own absolute value, and this is a fast call where
// `Deno.UnsafePointer.of` is not.
const identity = systemFunction("llabs", {
  parameters: ["buffer"],
  result: "usize",
});
let lookUp: ((buffer: ArrayBufferView) => bigint) | undefined;

function slowLookUp(buffer: ArrayBufferView): bigint {
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(buffer));
}

/** The address of a buffer that is not empty. Its bytes never move afterwards. */
export function bufferAddress(buffer: ArrayBufferView): bigint {
  return (lookUp ??= identity() ?? slowLookUp)(buffer);
}

/** Refuses a buffer whose bytes are gone. */
export function checkAttached(buffer: ArrayBufferLike, site: Site): void {
  if ((buffer as ArrayBuffer).detached) {
    throw new TypeError(site.message(
      "is a detached buffer; use the buffer that it was transferred to",
    ));
  }
}

/** Refuses a buffer that JS could shrink while C has its address. */
export function checkFixedLength(buffer: ArrayBufferLike, site: Site): void {
  if ((buffer as ArrayBuffer).resizable) {
    throw new TypeError(site.message(
      "is in a resizable buffer, which could shrink while C uses it; copy it with a typed array's slice()",
    ));
  }
}

/** A block over a buffer that is not empty, for C to use beyond one call. */
export function bufferBlock(bytes: ArrayBufferView, site: Site): Block {
  checkFixedLength(bytes.buffer, site);
  return blockOver(bytes);
}

/** The buffer last asked about, since a loop passes the same one. */
const latest: { buffer: unknown; block: Block | null } = {
  buffer: null,
  block: null,
};

/** A block over `value`, if that is a buffer of fixed length that is not empty. */
export function blockOfBuffer(value: unknown): Block | null {
  if (value === null) return null;
  if (value === latest.buffer) return latest.block;
  const whole = value instanceof ArrayBuffer ||
    value instanceof SharedArrayBuffer;
  const bytes = whole && value.byteLength > 0 ? new Uint8Array(value) : value;
  if (!ArrayBuffer.isView(bytes)) return null;
  const { detached, resizable } = bytes.buffer as ArrayBuffer;
  if (detached || resizable || bytes.byteLength === 0) return null;
  if (latest.buffer === null) queueMicrotask(forgetLatest);
  latest.buffer = value;
  return latest.block = blockOver(bytes);
}

function forgetLatest(): void {
  latest.buffer = latest.block = null;
}

/** The growable buffer that each alias keeps alive. */
const aliased = new WeakMap<ArrayBuffer, SharedArrayBuffer>();

/**
 * For a view of a growable SharedArrayBuffer, a view of the same bytes in a buffer of
 * fixed length; any other value as it is. Deno refuses a growable buffer in a
 * nonblocking call, although its bytes can neither move nor go away.
 */
export function withoutGrowth<T>(value: T): T | Uint8Array {
  if (!ArrayBuffer.isView(value)) return value;
  const buffer = value.buffer as SharedArrayBuffer;
  if (!buffer.growable) return value;
  if (value.byteLength === 0) return new Uint8Array(0);
  const alias = viewMemory(bufferAddress(value), value.byteLength);
  aliased.set(alias, buffer);
  return new Uint8Array(alias);
}

function blockOver(bytes: ArrayBufferView): Block {
  const { buffer, byteOffset, byteLength } = withoutGrowth(bytes);
  const view = new BlockView(buffer, byteOffset, byteLength);
  return new Block(view, bufferAddress(bytes), 0, byteLength, DETACHABLE);
}

const sources = new WeakMap<ArrayBuffer, [Block, DataView]>();

/**
 * An ArrayBuffer over exactly these bytes, which keeps them alive. A block's own
 * buffer would expose its neighbours, or unmapped pages.
 */
export function exposeBytes(
  block: Block,
  offset: number,
  length: number,
): ArrayBuffer {
  if (length === 0) return new ArrayBuffer(0);
  const pointer = Deno.UnsafePointer.create(block.addressOf(offset))!;
  const buffer = Deno.UnsafePointerView.getArrayBuffer(pointer, length);
  memoryHooks.exposed?.(block);
  sources.set(buffer, [block, block.view]);
  return buffer;
}

const NOTHING = new Uint8Array(0);
let filled: RecentBuffer[] = [];

/**
 * The typed array last given for one parameter, and its address, so that a loop
 * looks it up once. It is forgotten at the next microtask, and so never leaks.
 */
export class RecentBuffer {
  array: ArrayBufferView = NOTHING;
  address = 0n;

  remember(array: ArrayBufferView, address: bigint): void {
    if (this.array === NOTHING && filled.push(this) === 1) {
      queueMicrotask(forgetRecent);
    }
    this.array = array;
    this.address = address;
  }
}

function forgetRecent(): void {
  for (const recent of filled) recent.array = NOTHING;
  filled = [];
}
