/**
 * The cheaper check, for memory that gets no guard page. Known bytes follow the value,
 * and are compared after each call that was given it. That finds only a write past the end.
 *
 * @module
 */

import { allocate } from "../memory/allocate.ts";
import { BLOCK, Block, type Located, NO_BYTES } from "../memory/block.ts";
import type { Purpose } from "../memory/hooks.ts";
import { isLive } from "../types/accessors.ts";
import type { WatchedCall } from "./calls.ts";
import { History } from "./history.ts";
import { format } from "./output.ts";

const CANARY = 0xa5;
const CANARY_LENGTH = 16;

class CanaryBlock extends Block {
  declare purpose: Purpose;
}

/** Zeroed memory that a canary follows. */
export function allocateWithCanary(
  size: number,
  align: number,
  purpose: Purpose,
): Block {
  const { view, base, start } = allocate(size + CANARY_LENGTH, align);
  const block = new CanaryBlock(view, base, start, start + size, 0);
  block.purpose = purpose;
  for (let i = 0; i < CANARY_LENGTH; i++) view.setUint8(block.end + i, CANARY);
  return block;
}

/** The block of a pointer or view. */
export function blockOf(value: unknown): Block | undefined {
  return typeof value === "object" && value !== null && BLOCK in value &&
      isLive(value as Located)
    ? (value as Located)[BLOCK]()
    : undefined;
}

/** Has `call` throw if it writes past the end of `block`. */
export function checkCanaryAfter(
  call: WatchedCall,
  block: Block | undefined,
): void {
  if (!(block instanceof CanaryBlock)) return;
  call.afterwards(() => {
    const { view, start, end, purpose } = block;
    if (view === NO_BYTES) return;
    for (let at = end; at < end + CANARY_LENGTH; at++) {
      if (view.getUint8(at) === CANARY) continue;
      // The next call that gets this memory is not to blame.
      for (let i = at; i < end + CANARY_LENGTH; i++) view.setUint8(i, CANARY);
      const found = new History(end - start, purpose).explain(at - start);
      const headline = `${
        found.headline.slice(0, -1)
      } in ${call.name}, called at ${call.place}.`;
      throw new RangeError(format({ ...found, headline }));
    }
  });
}
