/**
 * The routes on which Deno passes the values.
 *
 * @module
 */

import { allocate } from "../../memory/allocate.ts";
import { JUMP } from "../../platform/thunks/frame.ts";
import { loadThunks } from "../../platform/thunks/load.ts";
import { functionAt } from "../../platform/thunks/resident.ts";
import { emitAllocate } from "../../types/accessors.ts";
import { findErrorCode } from "../../platform/errno.ts";
import { isDenoScalar } from "../lower.ts";
import { emitReference } from "../operand.ts";
import type { SlotPlan } from "../plan.ts";
import { errnoFlags } from "./frame_registers.ts";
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
  const { code, signature, operands, resultPlace, workspace } = outgoing;
  const copies: string[] = [];
  const args = plan.parameters.map((slot) => {
    if (slot.as === "result address") {
      return code.define("resultAddress", addressOf(resultPlace!));
    }
    if (slot.as !== "copy address") return emitToSlot(code, slot, operands);
    const address = emitReference(
      code,
      operands[slot.source],
      workspace,
      copies,
    );
    return code.define("copyAddress", address);
  });
  const keeping: OutgoingCall = {
    ...outgoing,
    invoke: (bind, definition, args, around) =>
      outgoing.invoke(bind, definition, args, around, copies),
  };
  const definition = definitionOf(plan, signature);
  const errno = signature.errno ? code.name("errno") : undefined;
  const returned = plan.route === "jump"
    ? emitJump(keeping, definition, args, errno)
    : emitDenoCall(keeping, plan, definition, args, errno, action);
  const { result } = signature;
  if (plan.result?.as !== "bytes") return { raw: returned, errno };
  const place = resultPlace ?? emitAllocate(code, "result", result);
  emitFromSlot(code, plan.result, returned, result, place);
  if (!isDenoScalar(result)) return { errno };
  const raw = (result as Scalar).emitLoad(code, place.view, place.offset);
  return { raw: code.define("raw", raw), errno };
}

function emitJump(
  { code, signature, invoke, callee: { address } }: OutgoingCall,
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
  view.setUint32(start + JUMP.flags, errnoFlags(signature), true);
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
  { code, signature, invoke, bindSymbol, callee }: OutgoingCall,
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
  const errorCode = code.constant(
    findErrorCode(action, signature.errno === "crt"),
    "errorCode",
  );
  return invoke(bind, definition, args, {
    before: (): void => code.line(`${errorCode}.clear();`),
    after: (): void => code.line(`const ${errno} = ${errorCode}.read();`),
  });
}

function pointerCall(
  address: bigint,
  definition: Deno.ForeignFunction,
): unknown {
  return functionAt(Deno.UnsafePointer.create(address), definition);
}
