/**
 * Decides how a signature is called: the route, and what goes in which slot.
 *
 * @module
 */

import { assignCall, type Assignment, type Piece } from "../abi/classify.ts";
import { host, hostName } from "../abi/platform.ts";
import {
  planPortable,
  type PortablePlan,
  type PortableSlot,
} from "../abi/portable.ts";
import type { Shape } from "../abi/shape.ts";
import { loadThunks, thunksUnavailable } from "../platform/thunks/load.ts";
import type { Type } from "../types/model.ts";
import { Scalar } from "../types/scalars/scalar.ts";
import type { CheckedSignature } from "./signature.ts";

/** One parameter of the function that Deno is told about. */
export type Slot = PortableSlot | { readonly as: "result address" };

/** A call whose values Deno passes. */
export interface SlotPlan {
  /**
   * `symbol` is an entry of a `Deno.dlopen` table, `jump` a thunk that takes the
   * address first, and `pointer` a `Deno.UnsafeFnPointer`.
   */
  readonly route: "symbol" | "jump" | "pointer";
  readonly parameters: readonly Slot[];
  readonly result: PortableSlot | null;
}

/** A call whose values a thunk loads from a frame in memory. */
export interface FramePlan {
  readonly route: "frame";
  readonly assignment: Assignment;
}

/** How one signature is called, or how C's calls to it reach JS. */
export type CallPlan = SlotPlan | FramePlan;

/** What a plan depends on besides the signature. */
export interface PlanOptions {
  /** Starts a refusal, as in `declare add`. */
  readonly action: string;
  /** Whether the function is an exported symbol, rather than a bare address. */
  readonly exported: boolean;
  readonly portable: boolean;
}

/** Values passed in memory are copied to the C stack, which threads have little of. */
const MOST_BYTES_BY_VALUE = 1 << 19;

/** Whether Deno itself has a type for this. */
export function isDenoScalar(type: Type): type is Scalar {
  return type instanceof Scalar && type.denoType !== undefined;
}

/** Whether a call needs nothing that a `Deno.dlopen` entry lacks. */
function isOrdinary(
  signature: CheckedSignature,
  options: PlanOptions,
): boolean {
  return options.exported && !signature.errno &&
    signature.fixedCount === undefined;
}

function isAllScalar({ parameters, result }: CheckedSignature): boolean {
  return parameters.every(({ type }) => isDenoScalar(type)) &&
    (result.shape === undefined || isDenoScalar(result));
}

function shapesOf(signature: CheckedSignature): [Shape[], Shape | null] {
  return [
    signature.parameters.map(({ type }) => type.shape!),
    signature.result.shape ?? null,
  ];
}

/** Plans a call, or throws the reason why it cannot be made exactly right. */
export function planCall(
  signature: CheckedSignature,
  options: PlanOptions,
): CallPlan {
  const ordinary = isOrdinary(signature, options);
  if (ordinary && isAllScalar(signature)) {
    return {
      route: "symbol",
      parameters: signature.parameters.map((_, source): Slot => ({
        source,
        as: "scalar",
      })),
      result: signature.result.shape ? { source: 0, as: "scalar" } : null,
    };
  }
  checkSize(signature, options);
  const fast = options.portable || host.os !== "linux"
    ? undefined
    : planFast(signature, ordinary);
  if (fast !== undefined) return fast;
  const plan = planForDeno(signature, false);
  if ("refusal" in plan) throw refusal(plan.refusal, options);
  // Only libffi tells a variadic function how many vector registers are in use.
  const symbol = options.exported && signature.fixedCount === undefined;
  return { route: symbol ? "symbol" : "pointer", ...plan };
}

/** Plans how C's calls reach a JS function of this signature. */
export function planCallback(
  signature: CheckedSignature,
  options: PlanOptions,
): CallPlan {
  const unfit = signature.fixedCount !== undefined
    ? "variadic; declare the arguments that C passes"
    : signature.owned || signature.parameters.some((p) => !!p.directed)
    ? "declared with c.out, c.inout or c.owned; declare the pointer itself"
    : undefined;
  if (unfit !== undefined) {
    throw new TypeError(
      `Cannot ${options.action}: a callback cannot be ${unfit}`,
    );
  }
  checkSize(signature, options);
  if (!options.portable && loadThunks() !== undefined) {
    return {
      route: "frame",
      assignment: assignCall(host, ...shapesOf(signature)),
    };
  }
  const plan = planForDeno(signature, true);
  if ("refusal" in plan) throw refusal(plan.refusal, options);
  return { route: "pointer", ...plan };
}

/** Throws now what {@linkcode planCall} would, loading the thunks only if that depends on them. */
export function checkPlannable(
  signature: CheckedSignature,
  options: PlanOptions,
): void {
  if (isOrdinary(signature, options) && isAllScalar(signature)) return;
  checkSize(signature, options);
  if ("refusal" in planForDeno(signature, false)) planCall(signature, options);
}

/**
 * Throws now if the platform cannot run callbacks of this signature. One that no
 * platform can is let through, since C's own functions and null still fit it.
 */
export function checkCallbackPlannable(
  signature: CheckedSignature,
  options: PlanOptions,
): void {
  if (signature.fixedCount !== undefined || isAllScalar(signature)) return;
  const plan = planForDeno(signature, true);
  if ("refusal" in plan && (options.portable || loadThunks() === undefined)) {
    throw refusal(`in its callback, ${plan.refusal}`, options);
  }
}

function checkSize(signature: CheckedSignature, options: PlanOptions): void {
  let size = 0;
  for (const { type } of signature.parameters) size += type.size;
  if (size <= MOST_BYTES_BY_VALUE) return;
  throw new RangeError(
    `Cannot ${options.action}: its arguments take ${size} bytes of stack, and at most ${MOST_BYTES_BY_VALUE} are safe; pass a pointer`,
  );
}

function planForDeno(
  signature: CheckedSignature,
  callback: boolean,
): PortablePlan | { refusal: string } {
  const { errno, nonblocking, fixedCount } = signature;
  if (errno && nonblocking && !callback) {
    return {
      refusal:
        "errno cannot be read on the thread of a nonblocking call; drop one of the two flags",
    };
  }
  return planPortable(host, ...shapesOf(signature), { fixedCount, callback });
}

function refusal(reason: string, options: PlanOptions): TypeError {
  const why = options.portable ? "portable is set" : thunksUnavailable();
  return new TypeError(
    `Cannot ${options.action} for Deno's own calling path on ${hostName} (${why}): ${reason}`,
  );
}

/** The jump thunks take one integer register for themselves. */
const JUMP_INTEGERS = host.arch === "aarch64" ? 7 : 5;

function planFast(
  signature: CheckedSignature,
  ordinary: boolean,
): CallPlan | undefined {
  const assignment = assignCall(host, ...shapesOf(signature));
  const slots = signature.nonblocking
    ? undefined
    : lower(signature, assignment);
  if (slots !== undefined && ordinary) return { route: "symbol", ...slots };
  if (loadThunks() === undefined) return undefined;
  return slots !== undefined && assignment.integerCount <= JUMP_INTEGERS
    ? { route: "jump", ...slots }
    : { route: "frame", assignment };
}

/** Restates a call as Deno scalars that land in the same registers, if it can be. */
function lower(
  signature: CheckedSignature,
  assignment: Assignment,
): Omit<SlotPlan, "route"> | undefined {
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
    if (location.kind !== "registers") return undefined;
    for (const piece of location.pieces) {
      const slot = slotFor(signature.parameters[source].type, source, piece);
      if (slot === undefined || piece.index !== next[piece.bank]++) {
        return undefined;
      }
      parameters.push(slot);
    }
  }
  return { parameters, result };
}

function slotFor(
  type: Type,
  source: number,
  { bank, offset, size }: Piece,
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
