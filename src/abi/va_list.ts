/** Where the extras of a variadic call are, as each platform's `va_list` records it. */

import { AAPCS_REGISTERS, placeAapcs } from "./aapcs.ts";
import type { Passing, Position } from "./assignment.ts";
import { assignCall } from "./classify.ts";
import { isWin64, type Platform } from "./platform.ts";
import { integerShape, roundUp, type Shape } from "./shape.ts";
import { placeSysV, SYSV_INTEGER_REGISTERS } from "./sysv.ts";
import { fitsWin64Word } from "./win64.ts";

/** The addresses that a list counts from, and how far it has come. */
export interface Extras {
  /** The saved integer registers, 8 bytes each. */
  readonly integers: bigint;
  /** The saved vector registers, 16 bytes each. */
  readonly vectors: bigint;
  /** Aligned as strictly as any argument is, so that offsets align as addresses do. */
  readonly stack: bigint;
  readonly next: Position;
}

const STACK_GRAIN = 1n << 20n;
const SYSV_INTEGERS_SIZE = 8 * SYSV_INTEGER_REGISTERS;

/** Extras whose first stack argument, or the padding before it, is at `stack`. */
export function extrasAt(
  integers: bigint,
  vectors: bigint,
  stack: bigint,
  next: Position,
): Extras {
  const offset = stack % STACK_GRAIN;
  return {
    integers,
    vectors,
    stack: stack - offset,
    next: { ...next, stack: next.stack + Number(offset) },
  };
}

/**
 * The size of the record whose address a `va_list` argument is. Where it is 0, all
 * extras are on the stack, and the argument is the address of the next.
 */
export function listRecordSize({ os, arch }: Platform): number {
  if (os === "windows") return 0;
  return arch === "x86_64" ? 24 : os === "darwin" ? 0 : 32;
}

/** Reads the record of a `va_list`. */
export function readListRecord(platform: Platform, record: DataView): Extras {
  const address = (at: number): bigint => record.getBigUint64(at, true);
  const int = (at: number): number => record.getInt32(at, true);
  if (platform.arch === "x86_64") {
    const saved = address(16);
    return extrasAt(saved, saved + BigInt(SYSV_INTEGERS_SIZE), address(8), {
      integer: int(0) / 8,
      vector: (int(4) - SYSV_INTEGERS_SIZE) / 16,
      stack: 0,
    });
  }
  // AArch64 counts up to 0, from the ends of the saved registers.
  return extrasAt(
    address(8) - BigInt(8 * AAPCS_REGISTERS),
    address(16) - BigInt(16 * AAPCS_REGISTERS),
    address(0),
    {
      integer: AAPCS_REGISTERS + Math.min(int(24), 0) / 8,
      vector: AAPCS_REGISTERS + Math.min(int(28), 0) / 16,
      stack: 0,
    },
  );
}

/** Writes the record of a `va_list`. On x86-64 the vectors must follow the integers. */
export function writeListRecord(
  platform: Platform,
  record: DataView,
  extras: Extras,
): void {
  const { integers, vectors, next } = extras;
  if (platform.arch === "x86_64") {
    record.setInt32(0, 8 * next.integer, true);
    record.setInt32(4, SYSV_INTEGERS_SIZE + 16 * next.vector, true);
    record.setBigUint64(8, nextOnStack(extras), true);
    record.setBigUint64(16, integers, true);
    return;
  }
  record.setBigUint64(0, nextOnStack(extras), true);
  record.setBigUint64(8, integers + BigInt(8 * AAPCS_REGISTERS), true);
  record.setBigUint64(16, vectors + BigInt(16 * AAPCS_REGISTERS), true);
  record.setInt32(24, 8 * (next.integer - AAPCS_REGISTERS), true);
  record.setInt32(28, 16 * (next.vector - AAPCS_REGISTERS), true);
}

/** The address of the first stack slot that has not been read. */
export function nextOnStack({ stack, next }: Extras): bigint {
  return stack + BigInt(roundUp(next.stack, 8));
}

/** Says where the next extra is, given its promoted shape, and moves `next` past it. */
export function placeExtra(
  platform: Platform,
  shape: Shape,
  next: Position,
): Passing {
  const { os, arch } = platform;
  if (os !== "windows") {
    return arch === "x86_64"
      ? placeSysV(shape, next)
      : placeAapcs(shape, next, os === "darwin", os === "darwin");
  }
  if (arch === "x86_64" ? !fitsWin64Word(shape) : shape.size > 16) {
    const at = placeExtra(platform, integerShape(8), next);
    return { kind: "reference", at };
  }
  const offset = next.stack;
  next.stack += roundUp(shape.size, 8);
  return { kind: "stack", offset };
}

/**
 * Where the extras start after these fixed parameters. On x86-64 Windows the stack
 * counts from the 32 bytes in which the callee may save the argument registers.
 */
export function firstExtra(
  platform: Platform,
  fixed: readonly Shape[],
  result: Shape | null,
): Position {
  const { os, arch } = platform;
  const hidden = arch === "x86_64" &&
    assignCall(platform, [], result).result.kind === "memory";
  if (isWin64(platform)) {
    return { integer: 0, vector: 0, stack: 8 * (+hidden + fixed.length) };
  }
  const next = { integer: +hidden, vector: 0, stack: 0 };
  for (const shape of fixed) {
    if (arch === "x86_64") placeSysV(shape, next);
    else placeAapcs(shape, next, os === "darwin", false);
  }
  return next;
}
