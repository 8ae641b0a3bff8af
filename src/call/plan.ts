/**
 * Decides how a signature is called: the route, and what goes in which slot.
 *
 * @module
 */

import { shorten } from "../errors/brief.ts";
import { assignCall, type Assignment } from "../abi/classify.ts";
import { disputeOverCall } from "../abi/disputes.ts";
import {
  hasFastPath,
  host,
  hostName,
  isAppleSilicon,
  isWin64,
} from "../abi/platform.ts";
import { planPortable, type PortablePlan } from "../abi/portable.ts";
import type { Shape } from "../abi/shape.ts";
import { WIN64_REGISTERS } from "../abi/win64.ts";
import { hasFullAccess } from "../platform/system_function.ts";
import {
  loadCallbackThunks,
  loadThunks,
  thunksUnavailable,
} from "../platform/thunks/load.ts";
import { isDenoScalar, lower, type Slot, type Slots } from "./lower.ts";
import type { CheckedSignature } from "./signature.ts";

/** A call whose values Deno passes. */
export interface SlotPlan extends Slots {
  /**
   * `symbol` is an entry of a `Deno.dlopen` table, `jump` a thunk that takes the
   * address first, and `portable` a `Deno.UnsafeFnPointer`.
   */
  readonly route: "symbol" | "jump" | "portable";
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

const HAS_FAST_PATH = hasFastPath(host);

/** Whether a `Deno.dlopen` entry can make the call, given the right scalars. */
function suitsSymbol(
  { errno, fixedCount }: CheckedSignature,
  options: PlanOptions,
): boolean {
  return options.exported && !errno &&
    (fixedCount === undefined || isWin64(host));
}

/** Whether the signature is a `Deno.dlopen` entry as it stands. */
function isOrdinary(
  signature: CheckedSignature,
  options: PlanOptions,
): boolean {
  return suitsSymbol(signature, options) &&
    signature.fixedCount === undefined && isAllScalar(signature) &&
    !needsFrame(signature) &&
    !denoMisreads(signature);
}

/** Only a thunk can be abandoned, or run by a thread of ours. */
function needsFrame({ unwind, thread }: CheckedSignature): boolean {
  return unwind === true || thread !== undefined;
}

/** Throws where calls cannot unwind. */
export function checkUnwindable(options: PlanOptions): void {
  if (!options.portable && loadCallbackThunks() !== undefined) return;
  throw refusal("it cannot abandon C's frames; drop unwind", options);
}

function planFrame(
  signature: CheckedSignature,
  options: PlanOptions,
): FramePlan {
  if (signature.unwind) checkUnwindable(options);
  else if (options.portable || loadThunks() === undefined) {
    throw refusal(
      "it cannot choose the thread of a call; give nonblocking: true in place of thread",
      options,
    );
  }
  return { route: "frame", assignment: assign(signature) };
}

/** Before 2.8.2, Deno's fast calls on Apple silicon misread narrow stack arguments. */
function denoMisreads(signature: CheckedSignature): boolean {
  if (!isAppleSilicon(host)) return false;
  const [major, minor, patch] = Deno.version.deno.split(".")
    .map((part) => parseInt(part));
  if ((major - 2 || minor - 8 || patch - 2) >= 0) return false;
  return assign(signature).parameters.some(({ kind }, i) =>
    kind === "stack" && signature.parameters[i].type.size < 8
  );
}

function isAllScalar({ parameters, result }: CheckedSignature): boolean {
  return parameters.every(({ type }) => isDenoScalar(type)) &&
    (result.shape === undefined || isDenoScalar(result));
}

/** The shapes of the parameters and of the result. */
export function shapesOf(signature: CheckedSignature): [Shape[], Shape | null] {
  return [
    signature.parameters.map(({ type }) => type.shape!),
    signature.result.shape ?? null,
  ];
}

function assign(signature: CheckedSignature): Assignment {
  return assignCall(host, ...shapesOf(signature), signature.fixedCount);
}

/** Plans a call, or throws the reason why it cannot be made exactly right. */
export function planCall(
  signature: CheckedSignature,
  options: PlanOptions,
): CallPlan {
  if (isOrdinary(signature, options)) {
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
  checkUndisputed(signature, options);
  if (needsFrame(signature)) return planFrame(signature, options);
  const fast = options.portable || !HAS_FAST_PATH
    ? undefined
    : planFast(signature, options);
  if (fast !== undefined) return fast;
  const plan = planForDeno(signature, false);
  if ("refusal" in plan) throw refusal(plan.refusal, options);
  // Only libffi tells a variadic function how many vector registers are in use.
  const symbol = options.exported && signature.fixedCount === undefined &&
    !denoMisreads(signature);
  return { route: symbol ? "symbol" : "portable", ...plan };
}

/** Plans how C's calls reach a JS function of this signature. */
export function planCallback(
  signature: CheckedSignature,
  options: PlanOptions,
): CallPlan {
  if (signature.owned || signature.parameters.some((p) => !!p.directed)) {
    throw new TypeError(
      `Cannot ${
        shorten(options.action)
      }: a callback cannot be declared with c.out, c.inout or c.owned; declare the pointer itself`,
    );
  }
  checkSize(signature, options);
  checkUndisputed(signature, options);
  if (!options.portable && loadCallbackThunks() !== undefined) {
    return { route: "frame", assignment: assign(signature) };
  }
  const plan = planForDeno(signature, true);
  if ("refusal" in plan) throw refusal(plan.refusal, options);
  return { route: "portable", ...plan };
}

/** Throws now what {@linkcode planCall} would, loading the thunks only if that depends on them. */
export function checkPlannable(
  signature: CheckedSignature,
  options: PlanOptions,
): void {
  if (isOrdinary(signature, options)) return;
  checkSize(signature, options);
  if (needsFrame(signature) || "refusal" in planForDeno(signature, false)) {
    planCall(signature, options);
  }
}

/**
 * Throws now if the platform cannot run callbacks of this signature. A variadic one
 * is let through, since it is mostly given C's own functions, or null.
 */
export function checkCallbackPlannable(
  signature: CheckedSignature,
  options: PlanOptions,
): void {
  if (signature.fixedCount !== undefined || isAllScalar(signature)) return;
  checkUndisputed(signature, options, "in its callback, ");
  const plan = planForDeno(signature, true);
  if (
    "refusal" in plan &&
    (options.portable || loadCallbackThunks() === undefined)
  ) {
    throw refusal(`in its callback, ${plan.refusal}`, options);
  }
}

function checkSize(signature: CheckedSignature, options: PlanOptions): void {
  let size = 0;
  for (const { type } of signature.parameters) size += type.size;
  if (size <= MOST_BYTES_BY_VALUE) return;
  throw new RangeError(
    `Cannot ${
      shorten(options.action)
    }: its arguments take ${size} bytes of stack, and at most ${MOST_BYTES_BY_VALUE} are safe; pass a pointer`,
  );
}

/** No route can pass a value whose place is not certain. */
function checkUndisputed(
  signature: CheckedSignature,
  options: PlanOptions,
  context = "",
): void {
  const { fixedCount } = signature;
  const dispute = disputeOverCall(host, ...shapesOf(signature), fixedCount);
  if (dispute === null) return;
  throw new TypeError(
    `Cannot ${shorten(options.action)} on ${hostName}: ${context}${dispute}`,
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
    `Cannot ${
      shorten(options.action)
    } for Deno's own calling path on ${hostName} (${why}): ${reason}`,
  );
}

function planFast(
  signature: CheckedSignature,
  options: PlanOptions,
): CallPlan | undefined {
  const assignment = assign(signature);
  const slots = signature.nonblocking
    ? undefined
    : lower(signature, assignment);
  if (slots && suitsSymbol(signature, options) && isPermitted(slots)) {
    return { route: "symbol", ...slots };
  }
  if (loadThunks() === undefined) return undefined;
  return slots !== undefined && suitsJump(slots, assignment)
    ? { route: "jump", ...slots }
    : { route: "frame", assignment };
}

/** Under `--allow-ffi=one/file`, nothing may take an address. */
function isPermitted({ parameters }: Slots): boolean {
  return !parameters.some(({ as }) => as.endsWith("address")) ||
    hasFullAccess();
}

/** The jump thunks take the first place for themselves, and cannot move the stack. */
function suitsJump({ parameters }: Slots, assignment: Assignment): boolean {
  if (isWin64(host)) return parameters.length <= WIN64_REGISTERS;
  return assignment.integerCount <= (host.arch === "aarch64" ? 7 : 5);
}
