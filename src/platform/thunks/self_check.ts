// A few calls with known results, made before the thunks are trusted.
import { nativeCode } from "../native_code.ts";
import { FRAME, JUMP } from "./frame.ts";
import { bindResident } from "./resident.ts";
import { createStub } from "./stubs.ts";

const ADDRESS = { type: "pointer" } as const;

function expect(passed: boolean, what: string): void {
  if (!passed) throw new Error(`the check of ${what} failed`);
}

/** Not a fast call, which would take longer to compile than all the checks take. */
function call(
  target: Deno.PointerValue,
  record: DataView<ArrayBuffer>,
  word = 0n,
): bigint {
  const definition = { parameters: ["buffer", "u64"], result: "u64" } as const;
  return new Deno.UnsafeFnPointer(
    target as Deno.PointerObject<typeof definition>,
    definition,
  ).call(record, word);
}

function newFrame(target: bigint): DataView<ArrayBuffer> {
  const frame = new DataView(new ArrayBuffer(FRAME.stack + 16));
  frame.setBigUint64(FRAME.target, target, true);
  return frame;
}

/** Throws unless calls through the thunks in `library` carry their arguments, results and errno. */
export function checkCalls(library: string): void {
  const { value } = Deno.UnsafePointer;
  const thunks = bindResident(library, {
    holdfast_call: ADDRESS,
    holdfast_call_errno: ADDRESS,
    holdfast_jump: ADDRESS,
    holdfast_jump_errno: ADDRESS,
    holdfast_thread: ADDRESS,
  });
  const { library: system, symbol, argument, code } = nativeCode.failingCall;
  const failing = value(bindResident(system, { [symbol]: ADDRESS })[symbol]);

  // A call, with a stack, of a jump to holdfast_thread.
  const frame = newFrame(value(thunks.holdfast_jump));
  frame.setBigUint64(FRAME.integers, value(thunks.holdfast_thread), true);
  frame.setUint32(FRAME.stackSize, 16, true);
  frame.setUint32(FRAME.stackAlign, 16, true);
  call(thunks.holdfast_call, frame);
  expect(
    frame.getBigUint64(FRAME.resultIntegers, true) ===
      call(thunks.holdfast_thread, frame),
    "a call",
  );

  const failure = newFrame(failing);
  failure.setInt32(FRAME.integers, argument, true);
  call(thunks.holdfast_call_errno, failure);
  expect(failure.getInt32(FRAME.errno, true) === code, "errno");

  const jump = newFrame(failing);
  call(thunks.holdfast_jump_errno, jump, BigInt(argument >>> 0));
  expect(jump.getInt32(JUMP.errno, true) === code, "a jump");
}

/** Throws unless a stub can be made, runs, and gives zero when its dispatcher stores no result. */
export function checkStub(library: string): void {
  const { holdfast_thread: idle } = bindResident(library, {
    holdfast_thread: ADDRESS,
  });
  const stub = createStub(library, Deno.UnsafePointer.value(idle), 0, 0, 0n);
  expect(
    call(Deno.UnsafePointer.create(stub), newFrame(0n)) === 0n,
    "a callback",
  );
}
