/**
 * Describes one value to libffi, which knows only plain structs: any other value gets a stand-in
 * that travels in the same registers or stack bytes. Stand-ins for floats are structs too,
 * because a JS number does not keep the bits of a NaN.
 */

import { homogeneousFloatSize } from "./aapcs.ts";
import type { Piece } from "./assignment.ts";
import type { Platform } from "./platform.ts";
import type { Shape } from "./shape.ts";

/** One parameter, or the result, of the function that Deno is told about. */
export type PortableSlot =
  /** An integer of up to 8 bytes, a float or a double, as itself. */
  | { readonly source: number; readonly as: "scalar" }
  /**
   * `size` bytes of the value from `offset` on, zero-padded past its end, read as `type`.
   * Only an argument of a call, never a result or a callback's, is spread over several slots.
   */
  | {
    readonly source: number;
    readonly as: "bytes";
    readonly type: Deno.NativeType;
    readonly offset: number;
    readonly size: number;
  }
  /** A zero that uses up a register or eight bytes of stack. */
  | { readonly as: "padding"; readonly type: "u64" | "f64" };

/** A parameter or the result of a call that is being planned. */
export interface Operand {
  readonly shape: Shape;
  /** The parameter's index; 0 for the result. */
  readonly source: number;
  readonly isResult: boolean;
  readonly platform: Platform;
  readonly callback: boolean;
}

/** Ends planning from any depth, with the reason as its message. */
export class Refusal extends Error {}

/** Refuses the call because of one operand. */
export function refuse({ source, isResult }: Operand, problem: string): never {
  const subject = isResult ? "the result" : `parameter ${source + 1}`;
  throw new Refusal(
    `${subject} ${problem}; use a C wrapper that passes it by pointer`,
  );
}

/** Whether Deno has a type of its own for the operand. */
export function isPlain({ shape }: Operand): boolean {
  if (shape.kind === "integer") return shape.size <= 8;
  return shape.kind === "float" && (shape.size === 4 || shape.size === 8);
}

/** A plain operand, as itself. */
export function asScalar({ source }: Operand): PortableSlot {
  return { source, as: "scalar" };
}

/** 1, 2, 4 or 8 bytes of an operand, as an integer. */
export function asUnsigned(
  { source }: Operand,
  size: number,
  offset = 0,
): PortableSlot {
  const type = `u${size * 8}` as Deno.NativeType;
  return { source, as: "bytes", type, offset, size };
}

const FIELD_SIZES = { u8: 1, u64: 8, f32: 4, f64: 8 };
type Field = keyof typeof FIELD_SIZES;

/** Bytes of an operand, as a struct of fields that are all of one size. */
export function asStruct(
  { source }: Operand,
  fields: Field[],
  offset = 0,
): PortableSlot {
  const size = fields.length * FIELD_SIZES[fields[0]!];
  return { source, as: "bytes", type: { struct: fields }, offset, size };
}

/** A struct of one kind of field that is at least `size` bytes long. */
function asRun(operand: Operand, field: Field, size: number): PortableSlot {
  const count = Math.ceil(size / FIELD_SIZES[field]);
  return asStruct(operand, new Array<Field>(count).fill(field));
}

/** An operand that travels in these registers. */
export function inRegisters(
  operand: Operand,
  pieces: readonly Piece[],
): PortableSlot {
  if (isPlain(operand)) return asScalar(operand);
  const arm = operand.platform.arch === "aarch64";
  const fields = pieces.map(({ bank, offset, size }, i) => {
    if (bank === "x87") {
      refuse(
        operand,
        "is a long double in an x87 register, which Deno cannot reach",
      );
    }
    if (size > 8) {
      refuse(
        operand,
        "needs a whole 128-bit vector register, which Deno cannot reach",
      );
    }
    const field = bank === "integer" ? "u64" : arm && size < 8 ? "f32" : "f64";
    if (offset !== i * FIELD_SIZES[field]) {
      refuse(
        operand,
        "is spread over registers in a way that Deno cannot express",
      );
    }
    return field;
  });
  return asStruct(operand, fields);
}

/** An argument that is copied to the stack, once no register is left that could take it. */
export function onStack(operand: Operand): PortableSlot {
  const { shape, platform } = operand;
  if (isPlain(operand)) return asScalar(operand);
  if (platform.arch === "x86_64") {
    checkAlignment(operand, 16);
    return asRun(operand, "u64", shape.size);
  }
  const floatSize = homogeneousFloatSize(shape);
  if (floatSize === null) return asRun(operand, "u64", shape.size);
  if (floatSize === 4) return asRun(operand, "f32", shape.size);
  if (floatSize === 8) return asRun(operand, "f64", shape.size);
  if (shape.size === 2) return asUnsigned(operand, 2);
  refuse(
    operand,
    `puts ${floatSize * 8}-bit floats on the stack, which Deno cannot express`,
  );
}

/** An operand that travels as an address: of an argument's copy, or of the place for a result. */
export function indirect(operand: Operand): PortableSlot {
  const { shape, platform, callback, isResult } = operand;
  if (!callback) {
    // A result goes to malloc's memory. libffi copies an argument to its own stack.
    checkAlignment(operand, isResult || platform.arch === "x86_64" ? 16 : 8);
    return asRun(operand, "u64", Math.max(24, shape.size));
  }
  // The memory is C's, so the stand-in must not be a byte longer.
  if (shape.size <= 16 && platform.os !== "windows") {
    refuse(
      operand,
      "is a small struct or union that is returned through memory, which Deno's callbacks cannot express",
    );
  }
  return asRun(operand, shape.size % 8 === 0 ? "u64" : "u8", shape.size);
}

/** An argument of a variadic function on AArch64 macOS or Windows: a slot for each 8 bytes. */
export function inWords(operand: Operand): PortableSlot[] {
  const { shape, platform } = operand;
  if (shape.kind === "integer" && shape.size === 8) return [asScalar(operand)];
  const floatSize = platform.os === "darwin"
    ? homogeneousFloatSize(shape)
    : null;
  if (shape.size > 16 && floatSize === null) return [indirect(operand)];
  checkAlignment(operand, 8);
  const length = Math.ceil(shape.size / 8);
  return Array.from(
    { length },
    (_, i): PortableSlot => asUnsigned(operand, 8, i * 8),
  );
}

function checkAlignment(operand: Operand, max: number): void {
  const { align } = operand.shape;
  if (align <= max || operand.callback) return;
  refuse(
    operand,
    `is aligned to ${align} bytes, and Deno's path aligns it to only ${max}`,
  );
}
