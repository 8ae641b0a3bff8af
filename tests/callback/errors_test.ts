import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { everywhere } from "../lifetime/everywhere.ts";
import { begin, open as openGated } from "../lifetime/support.ts";
import { coldAndHot } from "../support/mod.ts";
import { Large, open, openNonblocking, Unary } from "./support.ts";

function failOnOdd(x: number): number {
  if (x % 2 === 1) throw new RangeError(`odd ${x}`);
  return x + 10;
}

everywhere(import.meta.url, "a callback that fails", (it, portable) => {
  it("gives C zero, is called again, and throws its first error once", () => {
    using lib = open(portable);
    using stored = Unary.callback(failOnOdd);
    const { collect } = lib.symbols;
    for (const callback of [failOnOdd, stored]) {
      coldAndHot(() => {
        const answers = new Int32Array(5).fill(-1);
        assertThrows(() => collect(callback, 5, answers), RangeError, "odd 1");
        assertEquals([...answers], [10, 0, 12, 0, 14]);
        assertEquals(collect(callback, 1, answers), 1);
      }, collect);
    }
  });

  it("rejects a nonblocking call in the same way", async () => {
    using lib = openNonblocking(portable);
    const errors: unknown[] = [];
    using stored = Unary.callback(failOnOdd, {
      onError: (error) => errors.push(error),
    });
    const { collect } = lib.symbols;
    for (const callback of [failOnOdd, stored]) {
      const answers = new Int32Array(5).fill(-1);
      await assertRejects(() => collect(callback, 5, answers), Error, "odd 1");
      assertEquals([...answers], [10, 0, 12, 0, 14]);
      assertEquals(await collect(callback, 1, answers), 1);
    }
    assertEquals(errors, []);
  });

  it("lets no concurrent call resolve with the zero that it got", async () => {
    using lib = openNonblocking(portable);
    using gated = openGated(portable);
    using stored = Unary.callback(failOnOdd);
    const older = begin((gate) => gated.symbols.slow_apply(gate, stored, 2));
    const [newer] = await Promise.allSettled([lib.symbols.apply(stored, 1)]);
    await Promise.allSettled([older.finish()]);
    assertEquals(newer.status, "rejected");
  });

  it("throws from a call that it was not passed to", () => {
    using lib = open(portable);
    using stored = Unary.callback(failOnOdd);
    const { keep, fire } = lib.symbols;
    keep(stored);
    coldAndHot(() => {
      assertThrows(() => fire(3), RangeError, "odd 3");
      assertEquals(fire(2), 12);
    }, fire);
  });

  it("hands on whatever was thrown, untouched", () => {
    using lib = open(portable);
    for (const thrown of [undefined, null, 0, Symbol("thrown")]) {
      let caught: unknown = "nothing";
      try {
        lib.symbols.apply(() => {
          throw thrown;
        }, 0);
      } catch (error) {
        caught = error;
      }
      assertStrictEquals(caught, thrown);
    }
  });

  it("throws from the innermost call only", () => {
    using lib = open(portable);
    const { apply } = lib.symbols;
    const outer = apply((x) => {
      assertThrows(() => apply(failOnOdd, 1), RangeError, "odd 1");
      return apply(failOnOdd, x);
    }, 2);
    assertEquals(outer, 12);
    assertThrows(() => apply((x) => apply(failOnOdd, x), 5), Error, "odd 5");
  });

  it("does not throw its error from a call made by a later callback", () => {
    using lib = open(portable);
    const answers = new Int32Array(2);
    const callback = (x: number) =>
      x === 0 ? failOnOdd(7) : lib.symbols.apply(failOnOdd, 2);
    assertThrows(() => lib.symbols.collect(callback, 2, answers), Error, "7");
    assertEquals([...answers], [0, 12]);
  });

  it("has its result checked like an argument", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    const { collect } = lib.symbols;
    const wrong = [1.5, 2 ** 31, "1", undefined, null, Promise.resolve(1)];
    for (const value of wrong as number[]) {
      const answers = Int32Array.of(-1);
      const error = assertThrows(() => collect(() => value, 1, answers), Error);
      assertStringIncludes(
        error.message,
        "Cannot run the callback int (*)(int): the result (int) must be",
      );
      assertEquals(answers[0], 0);
      await assertRejects(
        () => slow.symbols.apply(() => value, 0),
        Error,
        "the result (int)",
      );
    }
    coldAndHot(() => {
      assertEquals(lib.symbols.apply((x) => x / 2, 4), 2);
      assertThrows(() => lib.symbols.apply((x) => x / 2, 3), Error, "1.5");
    }, lib.symbols.apply);
  });

  it("gives C a struct of zeros, never half of one", () => {
    using lib = open(portable);
    const large = Large.holder({ a: 1, b: 2, c: 3, name: "old" });
    assertThrows(
      () => lib.symbols.large_into(() => ({ a: 4, b: 0.5 }), large),
      Error,
      "field b",
    );
    assertEquals(Large.toObject(large.value), {
      a: 0n,
      b: 0n,
      c: 0n,
      name: null,
    });
  });

  it("goes to onError when a thread calls it outside any call", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    const errors: string[] = [];
    using stored = Unary.callback(failOnOdd, {
      threadSafe: true,
      onError: (error) => errors.push(`${error}`),
    });
    const crew = lib.symbols.start_crew(stored, 1, 4);
    assertEquals(await slow.symbols.join_crew(crew), 22n);
    assertEquals(errors, ["RangeError: odd 1", "RangeError: odd 3"]);
  });
});
