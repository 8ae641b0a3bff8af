/**
 * If JS transfers a buffer and drops the new one, V8 frees the bytes, even though a
 * nonblocking call is using them. Deno prevents that from 2.7.6 on.
 *
 * Older versions do hold the bytes that a pending read is to fill. So there we start
 * a read from a stream that never has data, and cancel it when the call ends. This
 * uses Deno's internals, which is safe because those versions no longer change.
 *
 * @module
 */

import type { Code } from "../codegen/code.ts";
import type { Call } from "../lifetime/calls.ts";
import type { Block } from "../memory/block.ts";
import { denoInternals } from "../platform/deno_internals.ts";
import { isOlder } from "../platform/deno_version.ts";

const FIRST_TO_HOLD_BUFFERS = "2.7.6";

/** Adds what keeps the bytes of `blocks` until the call `pending` ends, if Deno does not. */
export function emitBufferHolds(
  code: Code,
  pending: string,
  blocks: readonly string[],
): void {
  if (!isOlder(Deno.version.deno, FIRST_TO_HOLD_BUFFERS)) return;
  for (const block of blocks) {
    code.line(`${code.call(holdBuffer, pending, block)};`);
  }
}

function holdBuffer(call: Call, block: Block | null): void {
  if (!block?.detachable) return;
  const { buffer } = block.view;
  // A shared buffer cannot be transferred.
  if (buffer instanceof SharedArrayBuffer || buffer.byteLength === 0) return;
  const { core, resourceForReadableStream } = denoInternals()!;
  const stream = resourceForReadableStream!(new ReadableStream());
  // Closing the stream rejects the read.
  core!.read(stream, new Uint8Array(buffer)).catch(() => {});
  call.after(() => core!.close(stream));
}
