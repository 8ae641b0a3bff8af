/**
 * Tells V8 of memory that it cannot see, so that it collects the owners in time. It
 * counts a buffer over C's memory as its own, even one that nothing ever reads.
 *
 * @module
 */

import { BlockView } from "./block_view.ts";

const STEP = 4 << 20;

/** V8 collects well before this, and far beyond it would collect without pause. */
const MOST_STEPS = 32;

const weights: DataView[] = [];
let bytes = 0;

/** Says that `change` more bytes, or fewer, depend on a collection. */
export function addPressure(change: number): void {
  // What V8 has felt and not freed is alive, so the count starts again.
  if (weights.length === MOST_STEPS) weighTo(bytes = 0);
  bytes = Math.max(0, bytes + change);
  weighTo(Math.min(Math.floor(bytes / STEP), MOST_STEPS));
}

function weighTo(steps: number): void {
  while (weights.length < steps) {
    const anywhere = Deno.UnsafePointer.create(BigInt(STEP))!;
    const buffer = Deno.UnsafePointerView.getArrayBuffer(anywhere, STEP);
    weights.push(new BlockView(buffer));
  }
  // One to spare, so that a loop that takes and gives back makes none.
  while (weights.length > steps + 1) {
    (weights.pop()!.buffer as ArrayBuffer).transfer(0);
  }
}
