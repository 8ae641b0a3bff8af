// Frames written by hand, so that the thunks are tested with nothing above them.
import { FRAME } from "../../../src/platform/thunks/frame.ts";
import {
  loadThunks,
  thunksUnavailable,
} from "../../../src/platform/thunks/load.ts";
import { bindResident } from "../../../src/platform/thunks/resident.ts";
import { fixture } from "../../support/mod.ts";

export const IS_X86 = Deno.build.arch === "x86_64";
export const INTEGER_REGISTERS = IS_X86 ? 6 : 8;

if (loadThunks() === undefined) throw new Error(thunksUnavailable());
export const thunks = loadThunks()!;

export const { symbols: callers } = Deno.dlopen(fixture("thunks"), {
  call_int: { parameters: ["usize"], result: "i32" },
  call_int_on_thread: {
    name: "call_int",
    parameters: ["usize"],
    result: "i32",
    nonblocking: true,
  },
  call_mixed: { parameters: ["usize"], result: "f64" },
  call_longs: { parameters: ["usize"], result: "i64" },
  call_triple: { parameters: ["usize"], result: "i64" },
  returns_one_third: { parameters: ["usize"], result: "i32" },
  errno_across: { parameters: ["usize"], result: "i32" },
  swap_errno: { parameters: ["i32", "i32"], result: "i32" },
  run_above_guard: { parameters: ["usize", "usize"], result: "void" },
  unwinds_through: { parameters: ["usize", "usize"], result: "i32" },
});

/** The address of a thunk, or of a symbol in the fixture. */
export function addressOf(name: string): bigint {
  const library = name.startsWith("holdfast_")
    ? thunks.library
    : fixture("thunks");
  return Deno.UnsafePointer.value(
    bindResident(library, { [name]: { type: "pointer" } })[name],
  );
}

export function memoryAt(address: bigint, size: number): ArrayBuffer {
  return Deno.UnsafePointerView.getArrayBuffer(
    Deno.UnsafePointer.create(address)!,
    size,
  );
}

export function weigh(values: number[]): number {
  return values.reduce((sum, value, i) => sum + (i + 1) * value, 0);
}

/** Typed arrays over a frame. Each vector register is two of `doubles`. */
export function viewFrame(buffer: ArrayBuffer) {
  return {
    address: Deno.UnsafePointer.value(
      Deno.UnsafePointer.of(new Uint8Array(buffer)),
    ),
    buffer,
    target: new BigUint64Array(buffer, FRAME.target, 1),
    stackSize: new Uint32Array(buffer, FRAME.stackSize, 1),
    stackAlign: new Uint32Array(buffer, FRAME.stackAlign, 1),
    flags: new Uint32Array(buffer, FRAME.flags, 1),
    errno: new Int32Array(buffer, FRAME.errno, 1),
    indirectResult: new BigUint64Array(buffer, FRAME.indirectResult, 1),
    integers: new BigInt64Array(buffer, FRAME.integers, INTEGER_REGISTERS),
    doubles: new Float64Array(buffer, FRAME.vectors, 16),
    resultIntegers: new BigInt64Array(buffer, FRAME.resultIntegers, 2),
    resultDoubles: new Float64Array(buffer, FRAME.resultVectors, 8),
  };
}

export type Frame = ReturnType<typeof viewFrame>;

/** C may use a frame after JS's last mention of it. */
const keptAlive: Frame[] = [];

export function newFrame(
  target: string | bigint,
  stackSize = 0,
  stackAlign = 16,
): Frame {
  const frame = viewFrame(new ArrayBuffer(FRAME.stack + stackSize));
  if (frame.address % 16n !== 0n) {
    throw new Error("The allocator gave a misaligned frame");
  }
  frame.target[0] = typeof target === "string" ? addressOf(target) : target;
  frame.stackSize[0] = stackSize;
  frame.stackAlign[0] = stackAlign;
  keptAlive.push(frame);
  return frame;
}

/** A stub that runs `body` on its frame. */
export function newStub(
  body: (frame: Frame, id: number) => void,
  id = 0,
  flags = 0,
): Disposable & { address: bigint } {
  const dispatcher = new Deno.UnsafeCallback(
    { parameters: ["i32", "u32", "u32"], result: "void" },
    (id, high, low) =>
      body(
        viewFrame(memoryAt(BigInt(high) << 32n | BigInt(low), FRAME.stack)),
        id,
      ),
  );
  return {
    address: thunks.createStub(
      Deno.UnsafePointer.value(dispatcher.pointer),
      id,
      flags,
    ),
    [Symbol.dispose]: () => dispatcher.close(),
  };
}
