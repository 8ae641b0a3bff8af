/** The AArch64 calling convention (AAPCS64), as gcc reads it, and Apple's variant. */

import type { Assignment, Passing, Piece } from "./assignment.ts";
import { integerShape, roundUp, type Shape } from "./shape.ts";

/** How many registers of each bank carry arguments. */
export const AAPCS_REGISTERS = 8;

/**
 * Assigns a call on AArch64. With `apple`, register pairs may start anywhere, and scalars and
 * float aggregates are packed on the stack; but the extras of a variadic call, which follow
 * `fixedCount` parameters, all go on the stack, in slots of eight bytes.
 */
export function assignAapcs(
  parameters: readonly Shape[],
  result: Shape | null,
  apple: boolean,
  fixedCount: number = parameters.length,
): Assignment {
  const next = { integer: 0, vector: 0 };
  const used = { integer: 0, vector: 0 };
  let stackSize = 0;

  function locate(shape: Shape, extra: boolean): Passing {
    const floatSize = homogeneousFloatSize(shape);
    if (floatSize === null && shape.size > 16) {
      return { kind: "reference", at: locate(integerShape(8), extra) };
    }
    if (shape.size === 0) return { kind: "registers", pieces: [] };

    const bank = floatSize === null ? "integer" : "vector";
    if (extra) return push(shape, floatSize ?? shape.align, 8);
    const align = apple ? floatSize ?? shape.align : argumentAlign(shape);
    if (!apple && bank === "integer" && align === 16 && shape.size > 8) {
      next.integer = roundUp(next.integer, 2);
    }
    const pieces = cut(shape, floatSize, next[bank]);
    if (next[bank] + pieces.length <= AAPCS_REGISTERS) {
      used[bank] = next[bank] += pieces.length;
      return { kind: "registers", pieces };
    }

    // Once a value has missed a bank, no later one may use what is left of it.
    next[bank] = AAPCS_REGISTERS;
    const packed = apple && (bank === "vector" || shape.kind === "integer");
    return push(shape, align, packed ? 1 : 8);
  }

  function push(shape: Shape, align: number, slot: number): Passing {
    const offset = roundUp(stackSize, Math.min(Math.max(align, slot), 16));
    stackSize = offset + roundUp(shape.size, slot);
    return { kind: "stack", offset };
  }

  const locations = parameters.map((shape, i) =>
    locate(shape, apple && i >= fixedCount)
  );
  return {
    parameters: locations,
    result: locateResult(result),
    stackSize: roundUp(stackSize, 16),
    stackAlign: 16,
    integerCount: used.integer,
    vectorCount: used.vector,
  };
}

function locateResult(shape: Shape | null): Passing {
  if (shape === null) return { kind: "registers", pieces: [] };
  const floatSize = homogeneousFloatSize(shape);
  if (floatSize === null && shape.size > 16) return { kind: "memory" };
  return { kind: "registers", pieces: cut(shape, floatSize, 0) };
}

/** One piece for each float of a homogeneous value, or else for each eight bytes. */
function cut(shape: Shape, floatSize: number | null, first: number): Piece[] {
  const step = floatSize ?? 8;
  return Array.from(
    { length: Math.ceil(shape.size / step) },
    (_, i): Piece => ({
      bank: floatSize === null ? "integer" : "vector",
      index: first + i,
      offset: i * step,
      size: Math.min(step, shape.size - i * step),
    }),
  );
}

/** A record's own `aligned` does not count, and a bitfield's type counts even when packed. */
function argumentAlign(shape: Shape): number {
  if (shape.kind !== "record") return shape.align;
  return shape.members.reduce(
    (align, member) =>
      member.bits ? Math.max(align, member.shape.align) : align,
    shape.naturalAlign,
  );
}

/** The size of the floats in a value made of one to four of a kind, unpadded; else null. */
export function homogeneousFloatSize(shape: Shape): number | null {
  let floatSize = 0;

  function isAllFloats(part: Shape): boolean {
    if (part.kind === "integer") return false;
    if (part.kind === "float") return part.size === (floatSize ||= part.size);
    if (part.kind === "array") {
      return Boolean(part.length) && isAllFloats(part.element);
    }
    let covered = 0;
    for (const member of part.members) {
      if (member.bits?.width === 0 && !part.union) continue;
      if (!isAllFloats(member.shape)) return false;
      covered = part.union
        ? Math.max(covered, member.shape.size)
        : covered + member.shape.size;
    }
    return covered === part.size;
  }

  return shape.size > 0 && isAllFloats(shape) && shape.size <= 4 * floatSize
    ? floatSize
    : null;
}
