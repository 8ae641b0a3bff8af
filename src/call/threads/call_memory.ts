/**
 * Finds the JS memory that a call on a `NativeThread` may use.
 *
 * @module
 */

import { nearest } from "../../lifetime/reach.ts";
import { type Block, DETACHABLE, GUARDED } from "../../memory/block.ts";
import { viewToHold } from "../view_to_hold.ts";

/** What the arguments of one call give to C. */
export interface CallMemory {
  /** Read when the call is made, because a dispose takes the view from its block. */
  readonly views: DataView[];
  /** The arguments that have pointer fields. */
  readonly linked: Block[] | undefined;
  /** Whether the program could transfer one of the buffers. */
  readonly isDetachable: boolean;
}

/** The memory of a call's arguments, or undefined if all of it is C's. */
export function memoryOf(...blocks: (Block | null)[]): CallMemory | undefined {
  let views: DataView[] | undefined, linked: Block[] | undefined;
  let isDetachable = false;
  for (const block of blocks) {
    const view = viewToHold(block);
    if (view !== null) views = views ? [...views, view] : [view];
    for (let each = block; each !== null; each = each.parent) {
      if ((each.state & DETACHABLE) !== 0) isDetachable = true;
      if ((each.state & GUARDED) !== 0) (linked ??= []).push(each);
    }
  }
  if (views === undefined && linked === undefined) return undefined;
  return { views: views ?? [], linked, isDetachable };
}

/** The views of the arguments, and of the nearest `limit` blocks that their fields lead to. */
export function viewsOf(memory: CallMemory, limit: number): DataView[] {
  if (memory.linked === undefined) return memory.views;
  const views = [...memory.views];
  for (const block of nearest(memory.linked, limit)) {
    const view = viewToHold(block);
    if (view !== null) views.push(view);
  }
  return views;
}
