/** The System V x86-64 calling convention, as gcc reads it. */

import type { Assignment, Passing, Piece, Position } from "./assignment.ts";
import {
  type ArrayShape,
  integerShape,
  type Member,
  type RecordShape,
  roundUp,
  type Shape,
} from "./shape.ts";

/** How many integer registers carry arguments. */
export const SYSV_INTEGER_REGISTERS = 6;
const VECTOR_REGISTERS = 8;

/** The class of one eightbyte. An `...Up` one shares the register of the one before. */
type Class =
  | "none"
  | "integer"
  | "vector"
  | "vectorUp"
  | "x87"
  | "x87Up"
  | "memory";

/** The next free register of each bank. */
type Counters = Record<Piece["bank"], number>;

/** Assigns a call on x86-64 Linux or macOS. */
export function assignSysV(
  parameters: readonly Shape[],
  result: Shape | null,
): Assignment {
  const resultLocation = locateResult(result);
  const hidden = resultLocation.kind === "memory";
  const next = { integer: hidden ? 1 : 0, vector: 0, stack: 0 };
  const locations = parameters.map((shape) => placeSysV(shape, next));
  const onStack = parameters.filter((_, i) => locations[i].kind === "stack");
  return {
    parameters: locations,
    result: resultLocation,
    stackSize: roundUp(next.stack, 16),
    stackAlign: Math.max(16, ...onStack.map(({ align }) => align)),
    integerCount: next.integer,
    vectorCount: next.vector,
  };
}

/** Says where one argument goes, and moves `next` past it. */
export function placeSysV(shape: Shape, next: Position): Passing {
  const used = { integer: next.integer, vector: next.vector, x87: 0 };
  const pieces = takeRegisters(shape, used);
  if (
    pieces && used.integer <= SYSV_INTEGER_REGISTERS &&
    used.vector <= VECTOR_REGISTERS && used.x87 === 0
  ) {
    next.integer = used.integer;
    next.vector = used.vector;
    return { kind: "registers", pieces };
  }
  if (isAllPadding(shape)) return { kind: "registers", pieces: [] };
  const offset = roundUp(next.stack, Math.max(shape.align, 8));
  next.stack = offset + shape.size;
  return { kind: "stack", offset };
}

function locateResult(shape: Shape | null): Passing {
  if (shape === null || isAllPadding(shape)) {
    return { kind: "registers", pieces: [] };
  }
  const pieces = isComplexX87(shape)
    ? [0, 1].map((index): Piece => ({
      bank: "x87",
      index,
      offset: 16 * index,
      size: 16,
    }))
    : takeRegisters(shape, { integer: 0, vector: 0, x87: 0 });
  return pieces ? { kind: "registers", pieces } : { kind: "memory" };
}

/** The one value of more than 16 bytes that comes back in registers; not so inside a struct. */
function isComplexX87(shape: Shape): boolean {
  return shape.kind === "array" && shape.complex === true &&
    shape.element.kind === "float" && shape.element.format === "x87";
}

/** gcc gives no memory to a record that has nothing but unnamed bitfields in it. */
function isAllPadding(shape: Shape): boolean {
  if (shape.kind === "array") {
    return shape.length === 0 || isAllPadding(shape.element);
  }
  return shape.kind === "record" &&
    shape.members.every((member) =>
      member.unnamed || isAllPadding(member.shape)
    );
}

/** Cuts a value into pieces and advances `next`; null for a value that belongs in memory. */
function takeRegisters(shape: Shape, next: Counters): Piece[] | null {
  const classes = classify(shape, 0);
  if (classes === null) return null;
  const pieces: Piece[] = [];
  classes.forEach((bank, word) => {
    if (bank !== "integer" && bank !== "vector" && bank !== "x87") return;
    const offset = word * 8;
    const width = classes[word + 1] === `${bank}Up` ? 16 : 8;
    pieces.push({
      bank,
      index: next[bank]++,
      offset,
      size: Math.min(width, shape.size - offset),
    });
  });
  return pieces;
}

/** The classes of the eightbytes that `shape` touches when it lies at `offset`; null for memory. */
function classify(shape: Shape, offset: number): Class[] | null {
  if (shape.kind === "array" && shape.complex && shape.size <= 8) {
    if (offset % shape.align !== 0) return null;
    // gcc takes one that does not start an eightbyte to reach into the next.
    return offset % 8 === 0 ? ["vector"] : ["vector", "vector"];
  }
  if (shape.kind === "array" || shape.kind === "record") {
    return classifyAggregate(shape, offset);
  }
  if (offset % shape.size !== 0) return null;
  if (shape.kind === "integer") {
    return shape.size === 16 ? ["integer", "integer"] : ["integer"];
  }
  if (shape.format === "x87") return ["x87", "x87Up"];
  return shape.size === 16 ? ["vector", "vectorUp"] : ["vector"];
}

function classifyAggregate(
  shape: ArrayShape | RecordShape,
  offset: number,
): Class[] | null {
  const words = Math.ceil((offset % 8 + shape.size) / 8);
  if (words > 2) return null;
  if (words === 0) return ["none"];
  const classes = new Array<Class>(words).fill("none");

  if (shape.kind === "array") {
    // Only the first element is looked at, even where packing misaligns the others.
    const first = classify(shape.element, offset);
    if (first === null) return null;
    for (let word = 0; word < words; word++) {
      classes[word] = first[word % first.length]!;
    }
  } else {
    for (const member of shape.members) {
      const inner = classifyMember(member, shape.union, offset + member.offset);
      if (inner === null) return null;
      const from = Math.floor((offset % 8 + member.offset) / 8);
      for (
        let word = from;
        word < Math.min(words, from + inner.length);
        word++
      ) {
        classes[word] = merge(classes[word]!, inner[word - from]!);
      }
    }
  }

  if (classes.includes("memory")) return null;
  if (classes[1] === "x87Up" && classes[0] !== "x87") return null;
  if (classes[1] === "vectorUp" && classes[0] !== "vector") {
    classes[1] = "vector";
  }
  return classes;
}

function classifyMember(
  member: Member,
  inUnion: boolean,
  offset: number,
): Class[] | null {
  const { shape, bits } = member;
  if (bits === undefined) {
    return shape.kind === "array" && shape.length === null
      ? []
      : classify(shape, offset);
  }
  // gcc takes a bitfield for the smallest integer that holds it, misalignment and all,
  // in a union and wherever it is exactly such an integer.
  let size = 1;
  while (size * 8 < bits.width) size *= 2;
  const whole = bits.width === size * 8 && bits.offset === 0 &&
    member.offset % size === 0;
  if (inUnion || whole) return classify(integerShape(size), offset);
  if (bits.width === 0) return [];
  const words = Math.ceil((offset % 8 * 8 + bits.offset + bits.width) / 64);
  return new Array<Class>(words).fill("integer");
}

function merge(a: Class, b: Class): Class {
  if (a === b || b === "none") return a;
  if (a === "none") return b;
  if (a === "memory" || b === "memory") return "memory";
  if (a === "integer" || b === "integer") return "integer";
  return a.startsWith("x87") || b.startsWith("x87") ? "memory" : "vector";
}
