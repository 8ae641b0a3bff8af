/**
 * The route that can make any call: JS fills in the registers and stack, and a
 * thunk loads them.
 *
 * @module
 */

import type { Assignment, Location } from "../abi/classify.ts";
import { host } from "../abi/platform.ts";
import { FLAG_WIDE_VECTORS, FRAME } from "../thunks/frame.ts";
import { loadThunks } from "../thunks/load.ts";
import { emitAllocate } from "../types/accessors.ts";
import { load, type Native, store } from "../types/scalar.ts";
import { piecesOf, Registers, resultFlags } from "./frame.ts";
import { emitBytes } from "./operand.ts";
import { isDenoScalar } from "./plan.ts";
import type { Arrival, Departure } from "./route.ts";
import { addressOf, type Bytes, emitCopy, shifted } from "./transfer.ts";

/** Adds a call through a frame. */
export function emitFrameCall(
  departure: Departure,
  assignment: Assignment,
): Arrival {
  const { code, signature, workspace, resultPlace, invoke } = departure;
  const frame = workspace.reserve(FRAME.stack + assignment.stackSize);
  emitHeader(departure, assignment, frame);
  const copies = emitArguments(departure, assignment, frame);
  const thunk = signature.errno ? "holdfast_call_errno" : "holdfast_call";
  invoke(
    (definition): unknown => loadThunks()!.bind(thunk, definition),
    { parameters: ["u64"], result: "void" },
    [workspace.addressOf(frame)],
    undefined,
    copies,
  );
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

function emitHeader(
  { code, resultPlace }: Departure,
  { parameters, result, stackSize, stackAlign }: Assignment,
  frame: Bytes,
): void {
  const set = (native: Native, at: number, value: string | number): void => {
    const { view, offset } = shifted(frame, at);
    code.line(store(native, view, offset, `${value}`));
  };
  const wide = parameters.flatMap(piecesOf).some(({ size }): boolean =>
    size > 8
  );
  set("u64", FRAME.target, "address");
  set("u32", FRAME.stackSize, stackSize);
  if (stackSize > 0) set("u32", FRAME.stackAlign, stackAlign);
  set("u32", FRAME.flags, resultFlags(result) | (wide ? FLAG_WIDE_VECTORS : 0));
  if (result.kind === "memory") {
    const at = host.arch === "x86_64" ? FRAME.integers : FRAME.indirectResult;
    set("u64", at, addressOf(resultPlace!));
  }
}

/** Fills in the arguments, and gives the blocks that it had to allocate. */
function emitArguments(
  { code, operands, workspace }: Departure,
  assignment: Assignment,
  frame: Bytes,
): string[] {
  const registers = new Registers(frame, "arguments");
  const spare = (): Bytes => workspace.reserve(16);
  const wordAt = (location: Location): Bytes =>
    location.kind === "stack"
      ? shifted(frame, FRAME.stack + location.offset)
      : registers.of(piecesOf(location)[0]);
  const copies: string[] = [];
  assignment.parameters.forEach((location, i): void => {
    const operand = operands[i], { type } = operand;
    if (location.kind === "registers") {
      registers.emitPut(code, operand, location.pieces, spare);
    } else if (location.kind === "reference") {
      const staged = type.align <= 16;
      const copy = staged
        ? workspace.reserve(type.size)
        : emitAllocate(code, "copy", type);
      if (!staged) copies.push(copy.block);
      emitCopy(code, copy, emitBytes(code, operand, spare), type.size);
      const { view, offset } = wordAt(location.at);
      const address = staged ? workspace.addressOf(copy) : addressOf(copy);
      code.line(store("u64", view, offset, address));
    } else if (operand.bytes === undefined) {
      emitBytes(code, operand, (): Bytes => wordAt(location));
    } else {
      emitCopy(code, wordAt(location), operand.bytes, type.size);
    }
  });
  return copies;
}
