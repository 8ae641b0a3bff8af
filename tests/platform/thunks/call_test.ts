import { assertEquals, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  FLAG_WIDE_VECTORS,
  FLAG_X87_RESULT,
  FRAME,
} from "../../../src/platform/thunks/frame.ts";
import { coldAndHot, runScript } from "../../support/mod.ts";
import {
  addressOf,
  callers,
  INTEGER_REGISTERS,
  IS_X86,
  memoryAt,
  newFrame,
  newStub,
  thunks,
  weigh,
} from "./raw_frame.ts";

const TEN = [3, -5, 7, 2 ** 40, -13, 17, 19, -23, 29, 31];
const BY_FRAME = { parameters: ["usize"], result: "void" } as const;

for (const name of ["holdfast_call", "holdfast_call_errno"] as const) {
  describe(name, () => {
    const call = thunks.bind(name, BY_FRAME);

    it("passes integers in registers and on the stack", () => {
      const frame = newFrame("weigh_integers", (10 - INTEGER_REGISTERS) * 8);
      const values = TEN.map(BigInt);
      frame.integers.set(values.slice(0, INTEGER_REGISTERS));
      new BigInt64Array(frame.buffer, FRAME.stack).set(
        values.slice(INTEGER_REGISTERS),
      );
      coldAndHot(() => {
        frame.resultIntegers[0] = 0n;
        call(frame.address);
        assertEquals(frame.resultIntegers[0], BigInt(weigh(TEN)));
      });
    });

    it("passes doubles in registers and on the stack", () => {
      const frame = newFrame("weigh_doubles", 16);
      for (let i = 0; i < 8; i++) frame.doubles[2 * i] = TEN[i];
      new Float64Array(frame.buffer, FRAME.stack).set(TEN.slice(8));
      call(frame.address);
      assertEquals(frame.resultDoubles[0], weigh(TEN));
    });

    it("fills every register for a variadic function, without reading stackAlign", () => {
      const frame = newFrame("weigh_variadic", 0, 0);
      const integers = TEN.slice(0, INTEGER_REGISTERS - 1);
      frame.integers.set([integers.length, ...integers].map(BigInt));
      for (let i = 0; i < 8; i++) frame.doubles[2 * i] = i + 0.5;
      coldAndHot(() => {
        frame.resultDoubles[0] = 0;
        call(frame.address);
        assertEquals(frame.resultDoubles[0], weigh(integers) + 186);
      });
    });

    it("passes whole vector registers when told to", () => {
      const frame = newFrame("weigh_vectors", 0, 0);
      frame.flags[0] = FLAG_WIDE_VECTORS;
      const lanes = new BigInt64Array(frame.buffer, FRAME.vectors, 16);
      for (let i = 0; i < 8; i++) {
        lanes.set([BigInt(TEN[i]), BigInt(TEN[i + 2])], 2 * i);
      }
      call(frame.address);
      assertEquals(
        [...new BigInt64Array(frame.buffer, FRAME.resultVectors, 2)],
        [weigh(TEN.slice(0, 8)), weigh(TEN.slice(2))].map(BigInt),
      );
    });

    it("stores pairs of result registers", () => {
      const longs = newFrame("swap_longs");
      longs.integers.set([1n, -2n]);
      call(longs.address);
      assertEquals([...longs.resultIntegers], [-2n, 1n]);
      const doubles = newFrame("swap_doubles");
      doubles.doubles.set([1.5, 0, 2.5]);
      call(doubles.address);
      assertEquals([doubles.resultDoubles[0], doubles.resultDoubles[2]], [
        2.5,
        1.5,
      ]);
    });

    it("gets large results, in memory or in four vector registers", () => {
      const memory = newFrame(0n, 32);
      const address = memory.address + BigInt(FRAME.stack);
      const triple = newFrame("make_triple");
      triple.indirectResult[0] = address;
      triple.integers.set(IS_X86 ? [address, 5n] : [5n]);
      call(triple.address);
      assertEquals([...new BigInt64Array(memory.buffer, FRAME.stack, 3)], [
        5n,
        10n,
        15n,
      ]);

      const quad = newFrame("make_quad");
      quad.integers[0] = address;
      quad.doubles[0] = 1.5;
      call(quad.address);
      const result = IS_X86
        ? new Float64Array(memory.buffer, FRAME.stack)
        : quad.resultDoubles.filter((_, i) => i % 2 === 0);
      assertEquals([...result], [1.5, 3, 4.5, 6]);
    });

    it("gets a long double exactly, more often than the x87 stack is deep", () => {
      const frame = newFrame("third_of");
      frame.flags[0] = FLAG_X87_RESULT;
      frame.doubles[0] = 1;
      const result = new Uint8Array(frame.buffer, FRAME.resultVectors, 16);
      const expected = new Uint8Array(memoryAt(addressOf("one_third"), 16));
      coldAndHot(() => {
        result.fill(0xff);
        call(frame.address);
        assertEquals(result, expected);
      });
    });

    it("aligns the stack", () => {
      for (const align of [16, 32, 64, 4096, 65536]) {
        for (const size of [16, 32, 48]) {
          const frame = newFrame("stack_arguments", size, align);
          call(frame.address);
          assertEquals(frame.resultIntegers[0] % BigInt(align), 0n);
        }
      }
      const plain = newFrame("stack_arguments");
      call(plain.address);
      assertEquals(plain.resultIntegers[0] % 16n, 0n);
    });

    it("copies stack arguments of many pages", () => {
      for (const size of [16, 4080, 4096, 4112, 200_000]) {
        const frame = newFrame("hash_stack", size, 64);
        const words = new Uint32Array(frame.buffer, FRAME.stack);
        words.forEach((_, i) => words[i] = Math.imul(i + 1, 0x9e3779b1));
        frame.integers[0] = BigInt(words.length);
        call(frame.address);
        assertEquals(
          Number(BigInt.asIntN(32, frame.resultIntegers[0])),
          words.reduce((hash, word) => Math.imul(hash, 31) + word | 0, 0),
        );
      }
    });

    it("stops at a guard page instead of stepping over it", async () => {
      const run = (align: number) =>
        runScript(`
          import { addressOf, callers, newFrame } from "checkout/tests/platform/thunks/raw_frame.ts";
          const libc = Deno.dlopen("libc.so.6", { setrlimit: { parameters: ["i32", "buffer"], result: "i32" } });
          const RLIMIT_CORE = 4;
          libc.symbols.setrlimit(RLIMIT_CORE, new BigUint64Array(2));
          callers.run_above_guard(addressOf("${name}"), newFrame("stack_arguments", 16, ${align}).address);`);
      assertEquals((await run(4096)).code, 0);
      assertEquals((await run(2 ** 20)).signal, "SIGSEGV");
    });

    it("lets a nested call reuse the frame", () => {
      using stub = newStub((inner) => {
        frame.target[0] = addressOf("third_of");
        frame.flags[0] = FLAG_X87_RESULT;
        call(frame.address);
        inner.resultDoubles[0] = 2.5;
      });
      const frame = newFrame(stub.address, 16);
      call(frame.address);
      assertEquals(frame.resultDoubles[0], 2.5);
    });

    it("can be unwound through", () => {
      for (
        const frame of [newFrame("unwind"), newFrame("unwind", 10_000, 256)]
      ) {
        assertEquals(
          callers.unwinds_through(addressOf(name), frame.address),
          1,
        );
      }
    });
  });
}

describe("errno through a frame", () => {
  it("is zeroed before and stored after", () => {
    const call = thunks.bind("holdfast_call_errno", BY_FRAME);
    for (const frame of [newFrame("swap_errno"), newFrame("swap_errno", 16)]) {
      let next = 0;
      coldAndHot(() => {
        frame.integers[0] = BigInt(++next);
        callers.swap_errno(99, 0);
        call(frame.address);
        assertEquals([
          BigInt.asIntN(32, frame.resultIntegers[0]),
          frame.errno[0],
        ], [0n, next]);
      });
    }
  });

  it("is each thread's own", async () => {
    const call = thunks.bind("holdfast_call_errno", {
      ...BY_FRAME,
      nonblocking: true,
    });
    const frames = Array.from({ length: 20 }, () => newFrame("swap_errno"));
    frames.forEach((frame, i) => frame.integers.set([BigInt(100 + i), 5000n]));
    await Promise.all(frames.map((frame) => call(frame.address)));
    assertEquals(
      frames.map((frame) => frame.errno[0]),
      frames.map((_, i) => 100 + i),
    );
  });
});

describe("bind", () => {
  it("binds each signature once", () => {
    assertStrictEquals(
      thunks.bind("holdfast_call", { ...BY_FRAME }),
      thunks.bind("holdfast_call", BY_FRAME),
    );
  });
});
