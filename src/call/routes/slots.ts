/**
 * Values as the parameters and results that Deno knows, for calls and callbacks.
 *
 * @module
 */

import type { PortableSlot } from "../../abi/portable.ts";
import { bytesOf } from "../../memory/allocate.ts";
import { emitAllocate } from "../../types/accessors.ts";
import type { Code } from "../../codegen/code.ts";
import type { Place, Type } from "../../types/model.ts";
import {
  load,
  type Native,
  type Scalar,
  store,
} from "../../types/scalars/scalar.ts";
import { emitBytes, type Operand } from "../operand.ts";
import type { Slot, Slots } from "../lower.ts";
import type { CheckedSignature } from "../signature.ts";
import { emitCopy, type RawPlace, shifted } from "./transfer.ts";

/** The Deno types of a plan. */
export function definitionOf(
  plan: Slots,
  signature: CheckedSignature,
): { parameters: Deno.NativeType[]; result: Deno.NativeResultType } {
  const typeOf = (slot: Slot, type: () => Type): Deno.NativeType => {
    if (slot.as === "result address" || slot.as === "copy address") {
      return "u64";
    }
    return slot.as === "scalar" ? (type() as Scalar).denoType! : slot.type;
  };
  return {
    parameters: plan.parameters.map((slot) =>
      typeOf(
        slot,
        () => signature.parameters[(slot as { source: number }).source].type,
      )
    ),
    result: plan.result === null
      ? "void"
      : typeOf(plan.result, () => signature.result),
  };
}

/** An expression for what Deno takes in `slot`. */
export function emitToSlot(
  code: Code,
  slot: PortableSlot,
  operands: readonly Operand[],
): string {
  if (slot.as === "padding") return slot.type === "u64" ? "0n" : "0";
  const operand = operands[slot.source];
  if (slot.as === "scalar") return operand.raw!;
  if (operand.parts !== undefined) return operand.parts.get(slot)!;
  const spare = (size: number): Place =>
    emitAllocate(code, "spare", { size, align: 16 });
  const whole = emitBytes(code, operand, () => spare(16));
  const available = Math.max(0, operand.type.size - slot.offset);
  let from = shifted(whole, slot.offset);
  if (typeof slot.type !== "string" || available < slot.size) {
    const padded = spare(slot.size);
    emitCopy(code, padded, from, Math.min(available, slot.size));
    from = padded;
  }
  return code.define(
    "part",
    typeof slot.type === "string"
      ? load(slot.type as Native, from.view, from.offset)
      : code.call(bytesOf, from.view, from.offset, slot.size),
  );
}

/** Stores what Deno gave for a `bytes` slot in the zeroed place of a `type`. */
export function emitFromSlot(
  code: Code,
  slot: PortableSlot & { as: "bytes" },
  value: string,
  type: Type,
  to: RawPlace,
): void {
  const size = Math.min(slot.size, type.size);
  if (typeof slot.type !== "string") {
    code.line(`${code.call(copyFromBuffer, to.view, to.offset, value, size)};`);
  } else if (size === slot.size) {
    code.line(store(slot.type as Native, to.view, to.offset, value));
  } else {
    const spare = emitAllocate(code, "spare", { size: 8, align: 8 });
    code.line(store(slot.type as Native, spare.view, spare.offset, value));
    emitCopy(code, to, spare, size);
  }
}

function copyFromBuffer(
  view: DataView,
  offset: number,
  buffer: Uint8Array,
  size: number,
): void {
  bytesOf(view, offset, size).set(buffer.subarray(0, size));
}
