/**
 * The routes on which Deno passes the values.
 *
 * @module
 */

import { allocate } from "../../memory/allocate.ts";
import { JUMP } from "../../platform/thunks/frame.ts";
import { loadThunks } from "../../platform/thunks/load.ts";
import { emitAllocate } from "../../types/accessors.ts";
import { findErrorCode } from "../../platform/errno.ts";
import { isDenoScalar, type SlotPlan } from "../plan.ts";
import type { CallOutcome, OutgoingCall } from "./route.ts";
import { definitionOf, emitFromSlot, emitToSlot } from "./slots.ts";
import type { Scalar } from "../../types/scalars/scalar.ts";
import { addressOf } from "./transfer.ts";

/** Adds a call by `plan`. */
export function emitSlotCall(
  outgoing: OutgoingCall,
  plan: SlotPlan,
  action: string,
): CallOutcome {
  const { code, signature, operands, resultPlace } = outgoing;
  const args = plan.parameters.map((slot) =>
    slot.as === "result address"
      ? code.define("resultAddress", addressOf(resultPlace!))
      : emitToSlot(code, slot, operands)
  );
  const definition = definitionOf(plan, signature);
  const errno = signature.errno ? code.name("errno") : undefined;
  const returned = plan.route === "jump"
    ? emitJump(outgoing, definition, args, errno)
    : emitDenoCall(outgoing, plan, definition, args, errno, action);
  const { result } = signature;
  if (plan.result?.as !== "bytes") return { raw: returned, errno };
  const place = resultPlace ?? emitAllocate(code, "result", result);
  emitFromSlot(code, plan.result, returned, result, place);
  if (!isDenoScalar(result)) return { errno };
  const raw = (result as Scalar).emitLoad(code, place.view, place.offset);
  return { raw: code.define("raw", raw), errno };
}

function emitJump(
  { code, invoke, callee: { address } }: OutgoingCall,
  { parameters, result }: Deno.ForeignFunction,
  args: string[],
  errno: string | undefined,
): string {
  const thunk = errno === undefined ? "holdfast_jump" : "holdfast_jump_errno";
  const bind = (definition: Deno.ForeignFunction): unknown =>
    loadThunks()!.bind(thunk, definition);
  const definition = { parameters: ["u64" as const, ...parameters], result };
  if (errno === undefined) {
    return invoke(bind, definition, [address, ...args]);
  }
  // Nested calls can share the cell: the thunk reads the address before C runs, and
  // writes errno only after C has returned, when the next JS to run is the line below.
  const { view, start, base } = allocate(16, 16);
  const cell = code.constant(view, "cell");
  const cellAddress = code.constant(base + BigInt(start), "cellAddress");
  return invoke(bind, definition, [cellAddress, ...args], {
    before: (): void =>
      code.line(
        `${cell}.setBigUint64(${start + JUMP.target}, ${address}, true);`,
      ),
    after: (): void =>
      code.line(
        `const ${errno} = ${cell}.getInt32(${start + JUMP.errno}, true);`,
      ),
  });
}

function emitDenoCall(
  { code, invoke, bindSymbol, callee }: OutgoingCall,
  plan: SlotPlan,
  definition: Deno.ForeignFunction,
  args: string[],
  errno: string | undefined,
  action: string,
): string {
  const bind = (full: Deno.ForeignFunction): unknown => {
    if (plan.route === "symbol") {
      return bindSymbol!(full);
    }
    const made = code.call(
      pointerCall,
      callee.address,
      code.constant(full, "definition"),
    );
    code.line(`${callee.byPointer} ??= ${made};`);
    return callee.byPointer;
  };
  if (errno === undefined) return invoke(bind, definition, args);
  const errorCode = code.constant(findErrorCode(action), "errorCode");
  return invoke(bind, definition, args, {
    before: (): void => code.line(`${errorCode}.clear();`),
    after: (): void => code.line(`const ${errno} = ${errorCode}.read();`),
  });
}

function pointerCall(
  address: bigint,
  definition: Deno.ForeignFunction,
): unknown {
  const pointer = new Deno.UnsafeFnPointer<Deno.ForeignFunction>(
    Deno.UnsafePointer.create<Deno.ForeignFunction>(address)!,
    definition,
  );
  return pointer.call.bind(pointer);
}
