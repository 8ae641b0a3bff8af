/** Plans a call for Deno's own calling path, which is libffi. */

import { AAPCS_REGISTERS, homogeneousFloatSize } from "./aapcs.ts";
import type { Assignment, Passing, Piece } from "./assignment.ts";
import { assignCall } from "./classify.ts";
import { disputeOverCall } from "./disputes.ts";
import { isWin64, type Platform } from "./platform.ts";
import { roundUp, type Shape } from "./shape.ts";
import {
  asScalar,
  asStruct,
  asUnsigned,
  indirect,
  inRegisters,
  inWords,
  isPlain,
  onStack,
  type Operand,
  type PortableSlot,
  Refusal,
  refuse,
} from "./stand_ins.ts";
import { SYSV_INTEGER_REGISTERS } from "./sysv.ts";
import { fitsWin64Word } from "./win64.ts";

export type { PortableSlot } from "./stand_ins.ts";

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

/** A call that is being planned. */
interface Call {
  readonly platform: Platform;
  readonly parameters: readonly Operand[];
  readonly result: Operand | null;
  readonly fixedCount: number | undefined;
  readonly callback: boolean;
}

const INTEGER_PADDING: PortableSlot = { as: "padding", type: "u64" };
const VECTOR_PADDING: PortableSlot = { as: "padding", type: "f64" };

/** Plans a call, or says why Deno's path cannot make it exactly right. */
export function planPortable(
  platform: Platform,
  parameters: readonly Shape[],
  result: Shape | null,
  { fixedCount, callback = false }: PortableOptions = {},
): PortablePlan | { refusal: string } {
  if (callback && fixedCount !== undefined) {
    return {
      refusal:
        "a callback cannot be variadic, since Deno gives it only the arguments that it declares; pass a C function, or null",
    };
  }

  const dispute = disputeOverCall(platform, parameters, result, fixedCount);
  if (dispute !== null) return { refusal: dispute };

  function operandOf(shape: Shape, source: number, isResult: boolean): Operand {
    return { shape, source, isResult, platform, callback };
  }

  try {
    return (isWin64(platform) ? planWin64 : planAssigned)({
      platform,
      parameters: parameters.map((shape, i): Operand =>
        operandOf(shape, i, false)
      ),
      result: result && operandOf(result, 0, true),
      fixedCount,
      callback,
    });
  } catch (error) {
    if (error instanceof Refusal) return { refusal: error.message };
    throw error;
  }
}

function planWin64(
  { parameters, result, fixedCount = Infinity }: Call,
): PortablePlan {
  function slot(operand: Operand): PortableSlot {
    const { kind, size } = operand.shape;
    const extraFloat = kind === "float" && !operand.isResult &&
      operand.source >= fixedCount;
    if (isPlain(operand) && !extraFloat) return asScalar(operand);
    return fitsWin64Word(operand.shape)
      ? asUnsigned(operand, size)
      : indirect(operand);
  }
  return { parameters: parameters.map(slot), result: result && slot(result) };
}

function planAssigned(call: Call): PortablePlan {
  const { platform, parameters, result, fixedCount } = call;
  const arm = platform.arch === "aarch64";
  const extrasApart = fixedCount !== undefined && arm &&
    platform.os !== "linux";
  const assigned = extrasApart ? parameters.slice(0, fixedCount) : parameters;
  const assignment = assignCall(
    platform,
    assigned.map(({ shape }) => shape),
    result && result.shape,
  );

  let slots: PortableSlot[];
  if (!extrasApart) {
    slots = parameters.every(isPlain)
      ? parameters.map(asScalar)
      : arrange(call, assignment, false);
  } else if (platform.os === "darwin") {
    // Apple puts every extra on the stack, where integers go once their registers are full.
    const extras = parameters.slice(fixedCount).flatMap(inWords);
    slots = [...arrange(call, assignment, extras.length > 0), ...extras];
  } else {
    slots = windowsArmVariadics(parameters);
  }
  if (arm && !call.callback) leaveRoomForCopies(slots, parameters);
  return {
    parameters: slots,
    result: result && resultSlot(result, assignment.result),
  };
}

function resultSlot(result: Operand, location: Passing): PortableSlot | null {
  if (location.kind !== "registers") return indirect(result);
  return location.pieces.length > 0
    ? inRegisters(result, location.pieces)
    : null;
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
  const hiddenPointer = !arm && assignment.result.kind === "memory";
  const next = { integer: hiddenPointer ? 1 : 0, vector: 0, x87: 0 };
  const slots: PortableSlot[] = [];
  const stack: PortableSlot[] = [];
  let stackEnd = 0;
  let fillVectors = false;

  function padUntil(bank: Piece["bank"], index: number): void {
    for (; next[bank] < index; next[bank]++) {
      slots.push(bank === "integer" ? INTEGER_PADDING : VECTOR_PADDING);
    }
  }

  assignment.parameters.forEach((location, source) => {
    const operand = call.parameters[source]!;
    const { shape } = operand;
    const byReference = location.kind === "reference";
    const place = byReference ? location.at : location;
    if (place.kind === "stack") {
      for (; stackEnd < place.offset; stackEnd += 8) {
        stack.push(INTEGER_PADDING);
      }
      stack.push(byReference ? indirect(operand) : onStack(operand));
      stackEnd = roundUp(place.offset + (byReference ? 8 : shape.size), 8);
      fillVectors ||= arm && homogeneousFloatSize(shape) !== null;
    } else if (place.kind === "registers" && place.pieces.length > 0) {
      for (const { bank, index } of place.pieces) {
        padUntil(bank, index);
        next[bank]++;
      }
      slots.push(
        ...byReference
          ? [indirect(operand)]
          : registerSlots(operand, place.pieces),
      );
    }
  });

  if (fillIntegers || stack.length > 0) {
    padUntil("integer", arm ? AAPCS_REGISTERS : SYSV_INTEGER_REGISTERS);
  }
  if (fillVectors) padUntil("vector", AAPCS_REGISTERS);
  return [...slots, ...stack];
}

/**
 * On x86-64, libffi copies all of a struct to the place of its first register. From the last
 * integer register that runs over the first vector register, so there the struct goes in halves.
 */
function registerSlots(
  operand: Operand,
  pieces: readonly Piece[],
): PortableSlot[] {
  const { bank, index } = pieces[0]!;
  const overruns = operand.platform.arch === "x86_64" && !operand.callback &&
    pieces.length === 2 && bank === "integer" &&
    index === SYSV_INTEGER_REGISTERS - 1;
  return overruns
    ? [asStruct(operand, ["u64"]), asStruct(operand, ["f64"], 8)]
    : [inRegisters(operand, pieces)];
}

/** On AArch64 Windows, all arguments of a variadic function travel as integers. */
function windowsArmVariadics(parameters: readonly Operand[]): PortableSlot[] {
  const slots: PortableSlot[] = [];
  for (const operand of parameters) {
    const words = inWords(operand);
    if (words.length === 2 && slots.length === AAPCS_REGISTERS - 1) {
      refuse(
        operand,
        "would lie half in a register and half on the stack, where compilers disagree",
      );
    }
    slots.push(...words);
  }
  return slots;
}

/**
 * On AArch64, libffi fits the stack arguments and its copies of large structs into the sum of
 * all argument sizes, forgetting the addresses of those copies. An address on the stack fits
 * only in the room that arguments in registers leave unused, and padding makes more of that.
 */
function leaveRoomForCopies(
  slots: PortableSlot[],
  parameters: readonly Operand[],
): void {
  const used = { integer: 0, vector: 0 };
  let room = 0;
  for (const slot of slots) {
    const { bank, registers, size, isAddress } = footprint(slot, parameters);
    used[bank] += registers;
    const inRegister = used[bank] <= AAPCS_REGISTERS;
    if (inRegister && !isAddress) room += size;
    if (!inRegister && isAddress) room -= 8;
  }
  for (; room < 0; room += 8) {
    if (used.vector++ >= AAPCS_REGISTERS) {
      throw new Refusal(
        "it takes more large structs by value than Deno's path has room for; use a C wrapper that passes some by pointer",
      );
    }
    slots.push(VECTOR_PADDING);
  }
}

/** What libffi makes of a slot on AArch64. */
interface Footprint {
  readonly bank: "integer" | "vector";
  readonly registers: number;
  readonly size: number;
  readonly isAddress: boolean;
}

function footprint(
  slot: PortableSlot,
  parameters: readonly Operand[],
): Footprint {
  if (slot.as === "scalar") {
    const { kind, size } = parameters[slot.source]!.shape;
    return {
      bank: kind === "float" ? "vector" : "integer",
      registers: 1,
      size,
      isAddress: false,
    };
  }
  const fields = typeof slot.type === "string" ? [slot.type] : slot.type.struct;
  const bank = fields[0] === "f32" || fields[0] === "f64"
    ? "vector"
    : "integer";
  const size = slot.as === "bytes" ? slot.size : 8;
  const isAddress = bank === "integer" && size > 16;
  return { bank, registers: isAddress ? 1 : fields.length, size, isAddress };
}
