/**
 * `va_start` for a variadic callback, over the registers that its stub saved.
 *
 * @module
 */

import type { Position } from "../abi/assignment.ts";
import { host, isWin64 } from "../abi/platform.ts";
import { SYSV_INTEGER_REGISTERS } from "../abi/sysv.ts";
import { extrasAt } from "../abi/va_list.ts";
import { WIN64_REGISTERS } from "../abi/win64.ts";
import { VaList } from "../call/va_list.ts";
import type { Site } from "../errors/site.ts";
import { bytesOf, copyBytes } from "../memory/allocate.ts";
import type { Block } from "../memory/block.ts";
import { locateForeign } from "../memory/foreign.ts";
import { FRAME } from "../platform/thunks/frame.ts";

/**
 * The list of the extras from `first` on. It may move the frame's integer
 * registers, so the fixed arguments must have been read.
 */
export function startExtras(
  window: Block,
  frame: number,
  first: Position,
  site: Site,
): VaList {
  const { view } = window, vectors = frame + FRAME.vectors;
  let integers = frame + FRAME.integers;
  let stack = view.getBigUint64(frame + FRAME.target, true);
  if (isWin64(host)) {
    // The caller leaves room for the registers, just below its stack arguments.
    const size = 8 * WIN64_REGISTERS;
    const { block, offset } = locateForeign(stack -= BigInt(size), size);
    copyBytes(block.prepare(site), offset, view, integers, size);
  } else if (host.arch === "x86_64") {
    // System V wants the vectors right after the integers.
    const size = 8 * SYSV_INTEGER_REGISTERS, room = vectors - integers;
    bytesOf(view, integers, room).copyWithin(room - size, 0, size);
    integers = vectors - size;
  }
  return new VaList(
    extrasAt(
      window.addressOf(integers),
      window.addressOf(vectors),
      stack,
      first,
    ),
  );
}
