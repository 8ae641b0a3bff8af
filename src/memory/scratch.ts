import { Block } from "./block.ts";
import { bufferAddress } from "./buffer.ts";
import { BlockView } from "./block_view.ts";

/** The size of the scratch stack. Its pages cost nothing until touched. */
export const SCRATCH_SIZE = 4 << 20;

/** Scratch memory, as bytes. */
export const scratchBytes: Uint8Array = new Uint8Array(SCRATCH_SIZE);

/** Scratch memory, as a view. */
export const scratchView: DataView = new BlockView(scratchBytes.buffer);

/**
 * The stack that holds a blocking call's strings and frames. A wrapper raises
 * `top` by a multiple of 16 and puts it back, so nested calls leave it intact.
 */
export const scratch = { top: 0 };

let block: Block | undefined;

/** Scratch memory as a block. Its address, like any from malloc, is 16-aligned. */
export function scratchBlock(): Block {
  return block ??= new Block(
    scratchView,
    bufferAddress(scratchBytes),
    0,
    SCRATCH_SIZE,
    0,
  );
}
