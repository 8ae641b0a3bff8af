/**
 * Restates a call as Deno scalars that land where its values belong.
 *
 * @module
 */

import type { Assignment, Passing, Piece } from "../abi/classify.ts";
import { host, isWin64 } from "../abi/platform.ts";
import type { PortableSlot } from "../abi/portable.ts";
import type { Type } from "../types/model.ts";
import { Scalar } from "../types/scalars/scalar.ts";
import type { CheckedSignature } from "./signature.ts";

/** One parameter of the function that Deno is told about. */
export type Slot =
  | PortableSlot
  | { readonly as: "result address" }
  | { readonly as: "copy address"; readonly source: number };

/** A signature in Deno's terms and order. */
export interface Slots {
  readonly parameters: readonly Slot[];
  readonly result: PortableSlot | null;
}

/** Whether Deno itself has a type for this. */
export function isDenoScalar(type: Type): type is Scalar {
  return type instanceof Scalar && type.denoType !== undefined;
}

/** The scalars for a call, if there are any. */
export function lower(
  signature: CheckedSignature,
  assignment: Assignment,
): Slots | undefined {
  const parameters: Slot[] = [];
  const next = { integer: 0, vector: 0, x87: -1 };
  let result: PortableSlot | null | undefined = null;
  if (assignment.result.kind === "registers") {
    const [piece, ...others] = assignment.result.pieces;
    if (others.length > 0) return undefined;
    // Deno turns every NaN that it returns into one, and two floats can spell a NaN.
    if (piece?.bank === "vector" && !isDenoScalar(signature.result)) {
      return undefined;
    }
    if (piece !== undefined) result = slotFor(signature.result, 0, piece);
    if (result === undefined || (piece?.offset ?? 0) !== 0) return undefined;
  } else if (host.arch === "x86_64") {
    parameters.push({ as: "result address" });
    next.integer++;
  } else {
    return undefined;
  }
  for (const [source, location] of assignment.parameters.entries()) {
    const { type } = signature.parameters[source];
    if (isWin64(host)) {
      const slot = positionalSlot(type, source, location);
      if (slot === undefined) return undefined;
      parameters.push(slot);
      continue;
    }
    if (location.kind !== "registers") return undefined;
    for (const piece of location.pieces) {
      const slot = slotFor(type, source, piece);
      if (slot === undefined || piece.index !== next[piece.bank]++) {
        return undefined;
      }
      parameters.push(slot);
    }
  }
  return { parameters, result };
}

/** On Windows each argument is one slot, and so lands in its place, on the stack too. */
function positionalSlot(
  type: Type,
  source: number,
  location: Passing,
): Slot | undefined {
  if (location.kind === "reference") return { as: "copy address", source };
  const [piece, twin] = location.kind === "registers"
    ? location.pieces
    : [{ bank: "integer", offset: 0, size: type.size } as const];
  // A variadic function's float is in two registers, and a scalar fills only one.
  return twin === undefined ? slotFor(type, source, piece) : undefined;
}

function slotFor(
  type: Type,
  source: number,
  { bank, offset, size }: Omit<Piece, "index">,
): PortableSlot | undefined {
  if (isDenoScalar(type)) return { source, as: "scalar" };
  // A float would pass through a double, which changes the bits of some NaNs.
  const native = bank === "vector" && size === 8
    ? "f64"
    : bank === "integer" && [1, 2, 4, 8].includes(size)
    ? `u${size * 8}` as Deno.NativeType
    : undefined;
  return native && { source, as: "bytes", type: native, offset, size };
}
