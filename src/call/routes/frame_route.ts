/**
 * The route that can make any call: JS fills in the registers and stack, and a
 * thunk loads them.
 *
 * @module
 */

import type { Assignment, Passing } from "../../abi/classify.ts";
import { host } from "../../abi/platform.ts";
import { allocate } from "../../memory/allocate.ts";
import { FLAG_WIDE_VECTORS, FRAME } from "../../platform/thunks/frame.ts";
import { loadThunks } from "../../platform/thunks/load.ts";
import type { Code } from "../../codegen/code.ts";
import {
  load,
  type Native,
  type Scalar,
  store,
} from "../../types/scalars/scalar.ts";
import {
  errnoFlags,
  piecesOf,
  Registers,
  resultFlags,
} from "./frame_registers.ts";
import { emitBytes, emitReference } from "../operand.ts";
import { isDenoScalar } from "../lower.ts";
import type { CallOutcome, OutgoingCall } from "./route.ts";
import type { CheckedSignature } from "../signature.ts";
import { unwindingCall } from "../unwind.ts";
import { addressOf, emitCopy, type RawPlace, shifted } from "./transfer.ts";

/** Adds a call through a frame. */
export function emitFrameCall(
  outgoing: OutgoingCall,
  assignment: Assignment,
): CallOutcome {
  const { code, signature, resultPlace, invoke } = outgoing;
  const frame = signature.nonblocking && signature.thread === undefined
    ? emitOwnFrame(outgoing, assignment)
    : sharedFrame(outgoing, assignment);
  emitStore(code, "u64", shifted(frame, FRAME.target), outgoing.callee.address);
  if (assignment.result.kind === "memory") {
    const at = host.arch === "x86_64" ? FRAME.integers : FRAME.indirectResult;
    emitStore(code, "u64", shifted(frame, at), addressOf(resultPlace!));
  }
  const copies = emitArguments(outgoing, assignment, frame);
  const thunk = signature.errno ? "holdfast_call_errno" : "holdfast_call";
  let outcome: CallOutcome;
  const args = [frame.address];
  if (signature.unwind || signature.thread) {
    args.push(code.constant(loadThunks()!.addressOf(thunk), "thunk"));
  }
  if (signature.unwind) args.push(frame.view, frame.offset);
  invoke(
    (definition) =>
      signature.unwind
        ? unwindingCall()
        : loadThunks()!.bind(thunk, definition),
    { parameters: ["u64"], result: "void" },
    args,
    {
      after: (): void =>
        void (outcome = emitResults(outgoing, assignment, frame)),
    },
    copies,
  );
  return outcome!;
}

/** A frame's bytes, and an expression for its address. */
interface Frame extends RawPlace {
  readonly address: string;
}

/** The fields that are the same in every call, by their offset. */
function headerOf(
  signature: CheckedSignature,
  { parameters, result, stackSize, stackAlign }: Assignment,
): [number, number][] {
  const wide = parameters.flatMap(piecesOf).some(({ size }) => size > 8);
  const flags = resultFlags(result) | errnoFlags(signature) |
    (wide ? FLAG_WIDE_VECTORS : 0);
  return [
    [FRAME.stackSize, stackSize],
    [FRAME.stackAlign, stackAlign],
    [FRAME.flags, flags],
  ];
}

/** One frame for all blocking calls, nested ones too: C never sees it. A `NativeThread` takes copies. */
function sharedFrame(
  { code, signature }: OutgoingCall,
  assignment: Assignment,
): Frame {
  const block = allocate(FRAME.stack + assignment.stackSize, 16);
  const { view, start } = block;
  for (const [at, value] of headerOf(signature, assignment)) {
    view.setUint32(start + at, value, true);
  }
  return {
    view: code.constant(view, "frame"),
    offset: `${start}`,
    address: code.constant(block.addressOf(start), "frameAddress"),
  };
}

function emitOwnFrame(
  { code, signature, workspace }: OutgoingCall,
  assignment: Assignment,
): Frame {
  const frame = workspace.reserve(FRAME.stack + assignment.stackSize);
  for (const [at, value] of headerOf(signature, assignment)) {
    emitStore(code, "u32", shifted(frame, at), `${value}`);
  }
  return { ...frame, address: workspace.addressOf(frame) };
}

function emitStore(
  code: Code,
  native: Native,
  to: RawPlace,
  value: string,
): void {
  code.line(store(native, to.view, to.offset, value));
}

function emitResults(
  { code, signature, resultPlace }: OutgoingCall,
  assignment: Assignment,
  frame: RawPlace,
): CallOutcome {
  const { view, offset } = shifted(frame, FRAME.errno);
  const errno = signature.errno
    ? code.define("errno", load("i32", view, offset))
    : undefined;
  const registers = new Registers(frame, "result");
  const pieces = piecesOf(assignment.result);
  if (isDenoScalar(signature.result)) {
    const from = registers.of(pieces[0]);
    const raw = signature.result.emitLoad(code, from.view, from.offset);
    return { raw: code.define("raw", raw), errno };
  }
  if (resultPlace !== undefined) {
    registers.emitGather(code, pieces, resultPlace);
  }
  return { errno };
}

/** Fills in the arguments, and gives the blocks that it had to allocate. */
function emitArguments(
  { code, operands, workspace }: OutgoingCall,
  assignment: Assignment,
  frame: RawPlace,
): string[] {
  const registers = new Registers(frame, "arguments");
  const spare = (): RawPlace => workspace.reserve(16);
  const wordAt = (location: Passing): RawPlace =>
    location.kind === "stack"
      ? shifted(frame, FRAME.stack + location.offset)
      : registers.of(piecesOf(location)[0]);
  const copies: string[] = [];
  assignment.parameters.forEach((location, i) => {
    const operand = operands[i], { type } = operand;
    if (location.kind === "registers") {
      registers.emitPut(code, operand, location.pieces, spare);
    } else if (location.kind === "reference") {
      const address = emitReference(code, operand, workspace, copies);
      emitStore(code, "u64", wordAt(location.at), address);
    } else if (operand.bytes !== undefined) {
      emitCopy(code, wordAt(location), operand.bytes, type.size);
    } else if (location.kind === "stack" && location.offset % 8 !== 0) {
      // Apple packs these. One that starts a word fills it, and the rest then take their part.
      const { view, offset } = wordAt(location);
      (type as Scalar).emitStore(code, view, offset, operand.raw!);
    } else {
      emitBytes(code, operand, () => wordAt(location));
    }
  });
  return copies;
}
