/** Microsoft's x86-64 calling convention, in which an argument's position decides its place. */

import type { Assignment, Passing, Piece } from "./assignment.ts";
import { integerShape, roundUp, type Shape } from "./shape.ts";

/** How many arguments travel in registers, whatever their banks. */
export const WIN64_REGISTERS = 4;

/** Whether a value travels as itself. Any other goes as the address of a copy. */
export function fitsWin64Word({ size }: Shape): boolean {
  return size === 1 || size === 2 || size === 4 || size === 8;
}

/**
 * Assigns a call on x86-64 Windows. A `variadic` function may look for a float in either
 * bank, so it is in both.
 */
export function assignWin64(
  parameters: readonly Shape[],
  result: Shape | null,
  variadic: boolean,
): Assignment {
  const resultLocation = locateResult(result);
  const first = resultLocation.kind === "memory" ? 1 : 0;
  const used = { integer: first, vector: 0, x87: 0 };

  function locate(shape: Shape, position: number): Passing {
    if (!fitsWin64Word(shape)) {
      return { kind: "reference", at: locate(integerShape(8), position) };
    }
    if (position >= WIN64_REGISTERS) {
      return { kind: "stack", offset: 8 * (position - WIN64_REGISTERS) };
    }
    const pieces = [whole(shape, position)];
    if (variadic && shape.kind === "float") {
      pieces.push({ ...pieces[0]!, bank: "integer" });
    }
    for (const { bank } of pieces) used[bank] = position + 1;
    return { kind: "registers", pieces };
  }

  const locations = parameters.map((shape, i) => locate(shape, first + i));
  const onStack = Math.max(0, first + parameters.length - WIN64_REGISTERS);
  return {
    parameters: locations,
    result: resultLocation,
    stackSize: roundUp(8 * onStack, 16),
    stackAlign: 16,
    integerCount: used.integer,
    vectorCount: used.vector,
  };
}

function locateResult(shape: Shape | null): Passing {
  if (shape === null) return { kind: "registers", pieces: [] };
  return fitsWin64Word(shape)
    ? { kind: "registers", pieces: [whole(shape, 0)] }
    : { kind: "memory" };
}

/** A struct is an integer, even one of nothing but a float. */
function whole({ kind, size }: Shape, index: number): Piece {
  const bank = kind === "float" ? "vector" : "integer";
  return { bank, index, offset: 0, size };
}
