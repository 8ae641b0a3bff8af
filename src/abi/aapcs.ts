/** The AArch64 calling convention (AAPCS64), as gcc reads it, and Apple's variant. */

import type { Assignment, Passing, Piece, Position } from "./assignment.ts";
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
  const next = { integer: 0, vector: 0, stack: 0 };
  const locations = parameters.map((shape, i) =>
    placeAapcs(shape, next, apple, apple && i >= fixedCount)
  );
  const used = { integer: 0, vector: 0, x87: 0 };
  for (const location of locations) {
    const place = location.kind === "reference" ? location.at : location;
    if (place.kind !== "registers") continue;
    for (const { bank, index } of place.pieces) used[bank] = index + 1;
  }
  return {
    parameters: locations,
    result: locateResult(result),
    stackSize: roundUp(next.stack, 16),
    stackAlign: 16,
    integerCount: used.integer,
    vectorCount: used.vector,
  };
}

/** Says where one argument goes, and moves `next` past it. `extra` is for Apple's extras. */
export function placeAapcs(
  shape: Shape,
  next: Position,
  apple: boolean,
  extra: boolean,
): Passing {
  function push(align: number, slot: number): Passing {
    const offset = roundUp(next.stack, Math.min(Math.max(align, slot), 16));
    next.stack = offset + roundUp(shape.size, slot);
    return { kind: "stack", offset };
  }

  const floatSize = homogeneousFloatSize(shape);
  if (floatSize === null && shape.size > 16) {
    const at = placeAapcs(integerShape(8), next, apple, extra);
    return { kind: "reference", at };
  }
  if (shape.size === 0) return { kind: "registers", pieces: [] };

  const bank = floatSize === null ? "integer" : "vector";
  if (extra) return push(floatSize ?? shape.align, 8);
  const align = apple ? floatSize ?? shape.align : argumentAlign(shape);
  if (!apple && bank === "integer" && align === 16 && shape.size > 8) {
    next.integer = roundUp(next.integer, 2);
  }
  const pieces = cut(shape, floatSize, next[bank]);
  if (next[bank] + pieces.length <= AAPCS_REGISTERS) {
    next[bank] += pieces.length;
    return { kind: "registers", pieces };
  }

  // Once a value has missed a bank, no later one may use what is left of it.
  next[bank] = AAPCS_REGISTERS;
  const packed = apple && (bank === "vector" || shape.kind === "integer");
  return push(align, packed ? 1 : 8);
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
  if (isLoneComplex(shape)) return shape.size / 2;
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

/** gcc passes a struct that one complex number fills as that number, whatever empty fields it has. */
function isLoneComplex(shape: Shape): boolean {
  if (shape.kind === "array") {
    return shape.complex ??
      (shape.length === 1 && isLoneComplex(shape.element));
  }
  if (shape.kind !== "record" || shape.union) return false;
  const parts = shape.members.map((member) => member.shape);
  return parts.some((part) =>
    part.size === shape.size && isLoneComplex(part)
  ) &&
    !parts.some((part) => part.kind === "array" && part.length === null);
}
