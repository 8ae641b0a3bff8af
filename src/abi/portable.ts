/**
 * Plans a call for Deno's own calling path, which is libffi.
 *
 * libffi knows only plain structs, so every other value gets a stand-in that travels in the
 * same registers or stack bytes. Stand-ins for floats are structs too, because a JS number
 * does not keep the bits of a NaN.
 */

import { AAPCS_REGISTERS, homogeneousFloatSize } from "./aapcs.ts";
import type { Assignment, Location, Piece } from "./assignment.ts";
import { assignCall } from "./classify.ts";
import { disputeOver } from "./disputes.ts";
import type { Platform } from "./platform.ts";
import { roundUp, type Shape } from "./shape.ts";
import { SYSV_INTEGER_REGISTERS } from "./sysv.ts";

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

/** A signature in Deno's terms and order. An empty struct has no slot, like `void`. */
export interface PortablePlan {
  readonly parameters: readonly PortableSlot[];
  readonly result: PortableSlot | null;
}

/** What kind of call is planned. */
export interface PortableOptions {
  /** For a variadic function only: how many parameters come before the promoted extras. */
  readonly fixedCount?: number;
  /** Whether C calls JS. */
  readonly callback?: boolean;
}

/** A call being planned. */
interface Call extends PortableOptions {
  readonly platform: Platform;
  readonly parameters: readonly Shape[];
}

/** Ends planning from any depth. */
class Refusal extends Error {}

const RESULT = -1;

/** Plans a call, or says why Deno's path cannot make it exactly right. */
export function planPortable(
  platform: Platform,
  parameters: readonly Shape[],
  result: Shape | null,
  options: PortableOptions = {},
): PortablePlan | { refusal: string } {
  const call: Call = { ...options, platform, parameters };
  if (call.callback && call.fixedCount !== undefined) {
    return {
      refusal:
        "a callback cannot be variadic; declare the arguments that C passes",
    };
  }
  try {
    parameters.forEach((shape, source) =>
      checkUndisputed(platform, shape, source)
    );
    if (result) checkUndisputed(platform, result, RESULT);
    return platform.os === "windows" && platform.arch === "x86_64"
      ? planWin64(call, result)
      : planAssigned(call, result);
  } catch (error) {
    if (error instanceof Refusal) return { refusal: error.message };
    throw error;
  }
}

function refuse(source: number, problem: string): never {
  const subject = source === RESULT ? "the result" : `parameter ${source + 1}`;
  throw new Refusal(
    `${subject} ${problem}; use a C wrapper that passes it by pointer`,
  );
}

/** On Linux gcc settles every dispute. Elsewhere nothing does. */
function checkUndisputed(
  platform: Platform,
  shape: Shape,
  source: number,
): void {
  const dispute = platform.os === "linux" ? null : disputeOver(platform, shape);
  if (dispute) {
    refuse(source, `${dispute}, and compilers disagree on how to pass that`);
  }
}

function planWin64(call: Call, result: Shape | null): PortablePlan {
  function slot(shape: Shape, source: number): PortableSlot {
    const extra = source >= (call.fixedCount ?? Infinity);
    if (isPlain(shape) && !(extra && shape.kind === "float")) {
      return scalar(source);
    }
    return [1, 2, 4, 8].includes(shape.size)
      ? unsigned(source, shape.size)
      : indirect(call, shape, source);
  }
  return {
    parameters: call.parameters.map(slot),
    result: result && slot(result, RESULT),
  };
}

function planAssigned(call: Call, result: Shape | null): PortablePlan {
  const { platform, parameters, fixedCount } = call;
  const ownVariadics = fixedCount !== undefined &&
    platform.arch === "aarch64" && platform.os !== "linux";
  const assignment = assignCall(
    platform,
    ownVariadics ? parameters.slice(0, fixedCount) : parameters,
    result,
  );
  let slots: PortableSlot[];
  if (!ownVariadics) {
    slots = parameters.every(isPlain)
      ? parameters.map((_, source) => scalar(source))
      : arrange(call, assignment, false);
  } else if (platform.os === "darwin") {
    // Apple puts every extra on the stack, which is where integers go once the registers are full.
    const extras = parameters.slice(fixedCount).flatMap((shape, i) =>
      inWords(call, shape, fixedCount + i)
    );
    slots = [...arrange(call, assignment, extras.length > 0), ...extras];
  } else {
    slots = windowsArmVariadics(call);
  }
  return {
    parameters: slots,
    result: result && resultSlot(call, result, assignment.result),
  };
}

function resultSlot(
  call: Call,
  shape: Shape,
  location: Location,
): PortableSlot | null {
  if (isPlain(shape)) return scalar(RESULT);
  if (location.kind !== "registers") return indirect(call, shape, RESULT);
  return location.pieces.length === 0
    ? null
    : inRegisters(call, location.pieces, RESULT);
}

/**
 * Orders the parameters so that libffi puts each where the assignment has it: first those in
 * registers, then padding until no register is left to take the rest, then those on the stack.
 */
function arrange(
  call: Call,
  assignment: Assignment,
  fillIntegers: boolean,
): PortableSlot[] {
  const arm = call.platform.arch === "aarch64";
  const slots: PortableSlot[] = [];
  const next = {
    integer: !arm && assignment.result.kind === "memory" ? 1 : 0,
    vector: 0,
    x87: 0,
  };
  const stacked: { source: number; offset: number; byReference: boolean }[] =
    [];

  function padUntil(bank: Piece["bank"], index: number): void {
    for (; next[bank] < index; next[bank]++) {
      slots.push({ as: "padding", type: bank === "integer" ? "u64" : "f64" });
    }
  }

  assignment.parameters.forEach((location, source) => {
    const shape = call.parameters[source]!;
    const byReference = location.kind === "reference";
    const place = byReference ? location.at : location;
    checkWideInteger(call, shape, place, source);
    if (place.kind === "stack") {
      stacked.push({ source, offset: place.offset, byReference });
    }
    if (place.kind !== "registers" || place.pieces.length === 0) return;
    for (const { bank, index } of place.pieces) {
      padUntil(bank, index);
      next[bank]++;
    }
    if (byReference) slots.push(indirect(call, shape, source));
    else if (isPlain(shape)) slots.push(scalar(source));
    else if (!arm && !call.callback && overrunsLibffi(place.pieces)) {
      slots.push(standIn(source, ["u64"], 8), standIn(source, ["f64"], 8, 8));
    } else slots.push(inRegisters(call, place.pieces, source));
  });

  if (fillIntegers || stacked.length > 0) {
    padUntil("integer", arm ? AAPCS_REGISTERS : SYSV_INTEGER_REGISTERS);
  }
  if (
    arm &&
    stacked.some(({ source }) => homogeneousFloatSize(call.parameters[source]!))
  ) {
    padUntil("vector", AAPCS_REGISTERS);
  }
  let end = 0;
  for (const { source, offset, byReference } of stacked) {
    const shape = call.parameters[source]!;
    for (end = roundUp(end, 8); end < offset; end += 8) {
      slots.push({ as: "padding", type: "u64" });
    }
    slots.push(
      byReference
        ? indirect(call, shape, source)
        : onStack(call, shape, source),
    );
    end = offset + (byReference ? 8 : shape.size);
  }
  return slots;
}

/**
 * libffi copies all of a struct into the place of its first register. From the last integer
 * register, that runs over the first vector register.
 */
function overrunsLibffi([first, second]: readonly Piece[]): boolean {
  return first!.bank === "integer" &&
    first!.index === SYSV_INTEGER_REGISTERS - 1 && second !== undefined;
}

/** clang has changed where a 128-bit integer goes when the x86-64 registers run out. */
function checkWideInteger(
  { platform }: Call,
  shape: Shape,
  place: Location,
  source: number,
): void {
  if (platform.os !== "darwin" || platform.arch !== "x86_64") return;
  if (shape.kind === "integer" && shape.size === 16 && place.kind === "stack") {
    refuse(
      source,
      "is a 128-bit integer on the stack, and versions of clang disagree on its place",
    );
  }
}

function inRegisters(
  call: Call,
  pieces: readonly Piece[],
  source: number,
): PortableSlot {
  const arm = call.platform.arch === "aarch64";
  let size = 0;
  const fields = pieces.map((piece): Deno.NativeType => {
    if (piece.bank === "x87") {
      refuse(
        source,
        "is a long double in an x87 register, which Deno cannot reach",
      );
    }
    if (piece.size > 8) {
      refuse(
        source,
        "needs a whole 128-bit vector register, which Deno cannot reach",
      );
    }
    if (piece.offset !== size) {
      refuse(
        source,
        "is spread over registers in a way that Deno cannot express",
      );
    }
    const single = arm && piece.bank === "vector" && piece.size < 8;
    size += single ? 4 : 8;
    return single ? "f32" : piece.bank === "vector" ? "f64" : "u64";
  });
  return standIn(source, fields, size);
}

function onStack(call: Call, shape: Shape, source: number): PortableSlot {
  if (isPlain(shape)) return scalar(source);
  if (call.platform.arch === "x86_64") {
    checkAlignment(call, shape, source, 16);
    return words(source, Math.ceil(shape.size / 8));
  }
  const floatSize = homogeneousFloatSize(shape);
  if (floatSize === 4 || floatSize === 8) {
    return standIn(
      source,
      repeat(floatSize === 4 ? "f32" : "f64", shape.size / floatSize),
      shape.size,
    );
  }
  if (floatSize === null) return words(source, Math.ceil(shape.size / 8));
  if (shape.size === 2) return unsigned(source, 2);
  return refuse(
    source,
    `puts ${floatSize * 8}-bit floats on the stack, which Deno cannot express`,
  );
}

/** A value that travels as an address: an argument's copy, or the place for a result. */
function indirect(call: Call, shape: Shape, source: number): PortableSlot {
  const { platform, callback } = call;
  if (!callback) {
    // A result goes to malloc's memory. libffi copies an argument to its own stack.
    checkAlignment(
      call,
      shape,
      source,
      source === RESULT || platform.arch === "x86_64" ? 16 : 8,
    );
    return words(source, Math.max(3, Math.ceil(shape.size / 8)));
  }
  // The memory is C's, so the stand-in must not be a byte longer.
  if (shape.size <= 16 && platform.os !== "windows") {
    refuse(
      source,
      "is a small struct or union that is returned through memory, which Deno's callbacks cannot express",
    );
  }
  const unit = shape.size % 8 === 0 ? 8 : 1;
  return standIn(
    source,
    repeat(unit === 8 ? "u64" : "u8", shape.size / unit),
    shape.size,
  );
}

function checkAlignment(
  call: Call,
  shape: Shape,
  source: number,
  max: number,
): void {
  if (shape.align > max && !call.callback) {
    refuse(
      source,
      `is aligned to ${shape.align} bytes, and Deno's path aligns it to only ${max}`,
    );
  }
}

/** On AArch64 Windows, all arguments of a variadic function travel as integers. */
function windowsArmVariadics(call: Call): PortableSlot[] {
  const slots: PortableSlot[] = [];
  call.parameters.forEach((shape, source) => {
    const parts = inWords(call, shape, source);
    if (parts.length === 2 && slots.length === AAPCS_REGISTERS - 1) {
      refuse(
        source,
        "would lie half in a register and half on the stack, where compilers disagree",
      );
    }
    slots.push(...parts);
  });
  return slots;
}

/** An argument of a variadic function on AArch64 macOS or Windows: a slot for each 8 bytes. */
function inWords(call: Call, shape: Shape, source: number): PortableSlot[] {
  if (shape.kind === "integer" && shape.size === 8) return [scalar(source)];
  const floatSize = call.platform.os === "darwin"
    ? homogeneousFloatSize(shape)
    : null;
  if (shape.size > 16 && floatSize === null) {
    return [indirect(call, shape, source)];
  }
  checkAlignment(call, shape, source, 8);
  if (floatSize === 2) {
    refuse(
      source,
      "has 16-bit floats, whose place among variadic arguments is not settled",
    );
  }
  return Array.from(
    { length: Math.ceil(shape.size / 8) },
    (_, i) => unsigned(source, 8, i * 8),
  );
}

/** Whether Deno has a type of its own for the shape. */
function isPlain(shape: Shape): boolean {
  return shape.kind === "integer"
    ? shape.size <= 8
    : shape.kind === "float" && (shape.size === 4 || shape.size === 8);
}

function scalar(source: number): PortableSlot {
  return { source: Math.max(source, 0), as: "scalar" };
}

function bytes(
  source: number,
  type: Deno.NativeType,
  size: number,
  offset: number,
): PortableSlot {
  return { source: Math.max(source, 0), as: "bytes", type, offset, size };
}

function unsigned(source: number, size: number, offset = 0): PortableSlot {
  return bytes(source, `u${size * 8}` as Deno.NativeType, size, offset);
}

function standIn(
  source: number,
  fields: Deno.NativeType[],
  size: number,
  offset = 0,
): PortableSlot {
  return bytes(source, { struct: fields }, size, offset);
}

function words(source: number, count: number): PortableSlot {
  return standIn(source, repeat("u64", count), count * 8);
}

function repeat(type: Deno.NativeType, count: number): Deno.NativeType[] {
  return new Array<Deno.NativeType>(count).fill(type);
}
