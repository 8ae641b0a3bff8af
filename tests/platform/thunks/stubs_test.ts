import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FLAG_X87_RESULT, FRAME } from "../../../src/platform/thunks/frame.ts";
import { coldAndHot } from "../../support/mod.ts";
import {
  addressOf,
  callers,
  INTEGER_REGISTERS,
  IS_X86,
  memoryAt,
  newFrame,
  newStub,
  thunks,
} from "./raw_frame.ts";

const EDOM = 33;

describe("a stub", () => {
  it("gives the dispatcher its id, the registers and the stack", () => {
    let seen: unknown;
    using stub = newStub((frame, id) => {
      const spilled = 10 - INTEGER_REGISTERS;
      const stack = memoryAt(frame.target[0], (spilled + 2) * 8);
      seen = {
        id,
        misalignment: frame.address % 16n,
        integers: [...frame.integers, ...new BigInt64Array(stack, 0, spilled)]
          .map(Number),
        doubles: [
          ...frame.doubles.filter((_, i) => i % 2 === 0),
          ...new Float64Array(stack, spilled * 8),
        ],
      };
      frame.resultDoubles.set([10, 0, 0.25]);
    }, -7);
    coldAndHot(() => {
      seen = undefined;
      assertEquals(callers.call_mixed(stub.address), 9.75);
      assertEquals(seen, {
        id: -7,
        misalignment: 0n,
        integers: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
        doubles: [0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5],
      });
    });
  });

  it("stores whole vectors and returns two integers", () => {
    using stub = newStub((frame) => {
      const [low, high] = new BigInt64Array(frame.buffer, FRAME.vectors, 2);
      frame.resultIntegers.set([high * 100n, low]);
    });
    assertEquals(callers.call_longs(stub.address), 1189n);
  });

  it("starts with results of zero", () => {
    const seen: number[] = [];
    using stub = newStub(({ buffer }) => {
      const results = new Uint8Array(buffer, FRAME.resultIntegers);
      seen.push(Math.max(...results));
      results.fill(1);
    });
    for (let i = 0; i < 3; i++) callers.call_int(stub.address);
    assertEquals(seen, [0, 0, 0]);
  });

  it("returns every result register", () => {
    using stub = newStub((frame) =>
      frame.resultDoubles.set([1, 2, 3, 4, 5, 6, 7, 8])
    );
    const frame = newFrame(stub.address);
    thunks.bind("holdfast_call", { parameters: ["usize"], result: "void" })(
      frame.address,
    );
    assertEquals(
      [...frame.resultDoubles],
      IS_X86 ? [1, 2, 3, 4, 0, 0, 0, 0] : [1, 2, 3, 4, 5, 6, 7, 8],
    );
  });

  it("returns a struct through the hidden pointer", () => {
    using stub = newStub((frame) => {
      const address = IS_X86 ? frame.integers[0] : frame.indirectResult[0];
      new BigInt64Array(memoryAt(address, 24)).set([1n, 2n, 3n]);
      frame.resultIntegers[0] = address;
    });
    assertEquals(callers.call_triple(stub.address), 321n);
  });

  it("returns a long double", () => {
    const third = new Uint8Array(memoryAt(addressOf("one_third"), 16));
    using stub = newStub(
      ({ buffer }) => new Uint8Array(buffer).set(third, FRAME.resultVectors),
      0,
      FLAG_X87_RESULT,
    );
    coldAndHot(() => assertEquals(callers.returns_one_third(stub.address), 1));
  });

  it("keeps errno across the dispatcher", () => {
    assertEquals(
      callers.errno_across(thunks.createStub(addressOf("dispatch_id"), 0, 0)),
      EDOM,
    );
  });

  it("can be entered again while it runs", () => {
    let depth = 0;
    using stub = newStub((frame) => {
      const own = ++depth;
      frame.resultIntegers[0] = BigInt(
        own < 5 ? own + callers.call_int(stub.address) : own,
      );
    });
    assertEquals(callers.call_int(stub.address), 15);
  });

  it("can be called from other threads", async () => {
    const ids = Array.from({ length: 20 }, (_, i) => i);
    const dispatcher = addressOf("dispatch_id");
    assertEquals(
      await Promise.all(
        ids.map((id) =>
          callers.call_int_on_thread(thunks.createStub(dispatcher, id, 0))
        ),
      ),
      ids,
    );
  });

  it("can be unwound through", () => {
    assertEquals(
      callers.unwinds_through(thunks.createStub(addressOf("unwind"), 0, 0), 0n),
      1,
    );
  });
});

describe("stubs", () => {
  it("are distinct across many blocks, and their code is never writable", () => {
    const dispatcher = addressOf("dispatch_id");
    const ids = Array.from({ length: 5000 }, (_, i) => i - 2500);
    const stubs = ids.map((id) => thunks.createStub(dispatcher, id, 0));
    assertEquals(stubs.map((stub) => callers.call_int(stub)), ids);

    const maps = Array.from(
      Deno.readTextFileSync("/proc/self/maps").matchAll(/^(\w+)-(\w+) (\S+)/gm),
      ([, start, end, access]) => ({
        start: BigInt(`0x${start}`),
        end: BigInt(`0x${end}`),
        access,
      }),
    );
    const accessTo = (address: bigint) =>
      maps.find(({ start, end }) => start <= address && address < end)?.access;
    assertEquals(new Set(stubs.map(accessTo)), new Set(["r-xp"]));
  });
});
