import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  c,
  dlopen,
  type Library,
  NativeThread,
  type WithErrno,
} from "@holdfast/ffi";
import type * as sample from "../bindgen/stored/sample_0_1_0.ts";
import { compileLibrary } from "../support/mod.ts";
import { type Equal, expectType } from "../syntax/same.ts";

const PATH = compileLibrary(`
  int counter;
  int add(int a, int b) { return a + b; }
  int subtract(int a, int b) { return a - b; }
  int went_on;
  void fail(void (*handler)(void)) { handler(); went_on++; }
  void store(int *out) { *out = 7; }
`);
const table = {
  add: { parameters: [c.int, c.int], result: c.int },
  text: "int add(int left, int right)",
  flagged: { prototype: "int add(int, int)", nonblocking: true },
  deno: { name: "add", parameters: ["i32", "i32"], result: "i32" },
  store: "void store(int *)",
  counter: { variable: c.int },
  absent: { parameters: [], result: c.int, optional: true },
} as const;

describe("a variant", () => {
  it("replaces flags in each form of entry", async () => {
    using lib = dlopen(PATH, table);
    for (const key of ["add", "text", "flagged", "deno"] as const) {
      const sum = lib.variant(key, { nonblocking: true })(2, 3);
      expectType<Equal<typeof sum, Promise<number>>>();
      assert(sum instanceof Promise);
      assertEquals(await sum, 5);
      const checked = lib.variant(key, { nonblocking: false, errno: true })(
        2,
        3,
      );
      expectType<Equal<typeof checked, WithErrno<number>>>();
      assertEquals(checked, { value: 5, errno: 0 });
    }
    assertEquals(lib.symbols.add(2, 3), 5);
  });

  it("replaces the result, the parameters or the name, and keeps the rest", async () => {
    using lib = dlopen(PATH, table);
    const wrapped = lib.variant("flagged", { result: c.uint8 })(255, 2);
    expectType<Equal<typeof wrapped, Promise<number>>>();
    assertEquals(await wrapped, 1);
    const truth = lib.variant("deno", { result: c.bool })(0, 1);
    expectType<Equal<typeof truth, boolean>>();
    assertEquals(truth, true);
    const outs = lib.variant("store", { parameters: [c.out(c.int)] })();
    expectType<Equal<typeof outs, [number]>>();
    assertEquals(outs, [7]);
    assertEquals(lib.variant("text", { name: "subtract" })(5, 3), 2);
    const named = lib.variant("text", { errno: true });
    assertThrows(() => named(1, 0.5), TypeError, "right");
  });

  it("runs on the thread that it is given", async () => {
    using lib = dlopen(PATH, table, { unwind: true });
    using thread = new NativeThread();
    using other = new NativeThread();
    for (const key of ["add", "text", "flagged", "deno"] as const) {
      const add = lib.variant(key, { thread }), sum = add(2, 3);
      expectType<Equal<typeof sum, Promise<number>>>();
      assertEquals([sum instanceof Promise, await sum], [true, 5]);
      assert(add === lib.variant(key, { thread }));
      assert(add !== lib.variant(key, { thread: other }));
    }
    using placed = dlopen(PATH, { add: { ...table.add, thread } });
    const here = placed.variant("add", { nonblocking: false })(2, 3);
    expectType<Equal<typeof here, number>>();
    assertEquals(here, 5);
  });

  it("unwinds or not, whatever the library does", () => {
    const failing = {
      fail: "void fail(void (*)(void))",
      went_on: { variable: c.int },
    } as const;
    for (const unwind of [true, false]) {
      using lib = dlopen(PATH, failing, { unwind: !unwind });
      lib.symbols.went_on.value = 0;
      const fail = lib.variant("fail", { unwind });
      assertThrows(
        () =>
          fail(() => {
            throw new Error("fatal");
          }),
        Error,
        "fatal",
      );
      assertEquals(lib.symbols.went_on.value, unwind ? 0 : 1);
    }
  });

  it("is made once for the same changes, however they are written", () => {
    using lib = dlopen(PATH, table);
    const make = () => lib.variant("store", { parameters: [c.out(c.int)] });
    assert(make() === make());
    const parameters = [c.int, c.int];
    const signed = lib.variant("add", { parameters });
    assert(
      signed === lib.variant("add", { parameters: [c.int, c.int] }) as unknown,
    );
    parameters[1] = c.uint8 as never;
    assertThrows(() => lib.variant("add", { parameters })(1, -1), RangeError);
    assertEquals(signed(1, -1), 0);
  });

  it("is missing or closed as its symbol is", () => {
    const lib = dlopen(PATH, { ...table, lost: "int lost(void)" }, {
      allowMissing: true,
    });
    assertEquals(lib.variant("absent", { errno: true }), null);
    assertThrows(lib.variant("lost", { errno: true }), Error, "Cannot find");
    const early = lib.variant("add", { errno: true });
    lib.close();
    assertThrows(() => early(1, 2), TypeError, "closed");
    assertThrows(() => lib.variant("text", {})(1, 2), TypeError, "closed");
  });

  it("refuses what is no function of the table, or no part of an entry", () => {
    using lib = dlopen(PATH, table);
    // @ts-expect-error: no such key
    assertThrows(() => lib.variant("stor", {}), TypeError, 'mean "store"');
    // @ts-expect-error: a variable
    assertThrows(() => lib.variant("counter", {}), TypeError, "a variable");
    const misspelt = { errno: true, nonBlocking: true };
    // @ts-expect-error: no such flag
    assertThrows(() => lib.variant("deno", misspelt), TypeError, "nonBlocking");
    // @ts-expect-error: no changes
    assertThrows(() => lib.variant("add"), TypeError, "the changes");
  });

  it("is typed on a generated module, and leaves a library usable as a lesser one", () => {
    using lib = dlopen(PATH, table);
    const lesser: [Library, Library<Pick<typeof table, "add">>] = [lib, lib];
    assertEquals(lesser[1].variant("add", {})(1, 2), 3);
    const open = (lib: ReturnType<typeof sample.open>) =>
      lib.variant("store_open", { nonblocking: true, result: c.bool });
    expectType<Equal<ReturnType<ReturnType<typeof open>>, Promise<boolean>>>();
  });
});
