import { nearest } from "../lifetime/reach.ts";
import { type Block, GUARDED, NO_BYTES } from "../memory/block.ts";

/** The bytes of `block`, if they are JS's and so could be freed with it. */
export function viewToHold(block: Block | null): DataView | null {
  return block?.bounded && block.view !== NO_BYTES ? block.view : null;
}

/** A nonblocking call has this many places for the buffers behind pointer fields. */
export const FIELD_VIEWS = 32;

/** Only this many of the nearest blocks are looked at, which bounds the call's cost. */
const NEAREST_BLOCKS = 96;

const NO_VIEWS: readonly null[] = new Array(FIELD_VIEWS).fill(null);

/** A view of each buffer that the fields of `blocks` lead to, and nulls for the other places. */
export function viewsBehind(
  ...blocks: (Block | null)[]
): readonly (DataView | null)[] {
  const roots = blocks.filter(hasTargets);
  if (roots.length === 0) return NO_VIEWS;
  // Small allocations share their buffers.
  const views = new Map<ArrayBufferLike, DataView>();
  for (const block of nearest(roots, NEAREST_BLOCKS)) {
    const view = viewToHold(block);
    if (view !== null) views.set(view.buffer, view);
  }
  return [...views.values(), ...NO_VIEWS].slice(0, FIELD_VIEWS);
}

function hasTargets(block: Block | null): block is Block {
  return block !== null &&
    ((block.state & GUARDED) !== 0 || hasTargets(block.parent));
}
