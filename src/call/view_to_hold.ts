import { type Block, NO_BYTES } from "../memory/block.ts";

/** The bytes of `block`, if they are JS's and so could be freed with it. */
export function viewToHold(block: Block | null): DataView | null {
  return block?.bounded && block.view !== NO_BYTES ? block.view : null;
}
