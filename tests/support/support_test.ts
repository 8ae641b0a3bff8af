import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import {
  coldAndHot,
  collectGarbage,
  compileLibrary,
  COMPILERS,
  runScript,
} from "./mod.ts";

describe("assertions", () => {
  it("fail when they should", async () => {
    class Box {
      #value;
      constructor(value: number) {
        this.#value = value;
      }
      get value() {
        return this.#value;
      }
    }
    assertThrows(() => assertEquals([1n], [2n]));
    assertThrows(() => assertEquals([new Box(1)], [new Box(2)]));
    assertThrows(() => assertThrows(() => {}));
    assertThrows(() => assertThrows(() => BigInt(0.5), TypeError));
    assertThrows(() => assertThrows(() => BigInt(0.5), RangeError, "other"));
    await assertRejects(() => assertRejects(() => Promise.resolve()));
    await assertRejects(() =>
      assertRejects(() => Promise.resolve(BigInt(0.5)))
    );
  });

  it("pass on equal data", () => {
    fc.assert(
      fc.property(
        fc.jsonValue(),
        (value) =>
          assertEquals(structuredClone([value]), structuredClone([value])),
      ),
      { seed: 1, numRuns: 20 },
    );
  });
});

describe("hooks", () => {
  const events: string[] = [];
  describe("of a group", () => {
    beforeAll(() => void events.push("before"));
    afterAll(() => void events.push("after"));
    it("start before its tests", () => assertEquals(events, ["before"]));
    it("start only once", () => assertEquals(events, ["before"]));
  });
  it("end with their group", () => assertEquals(events, ["before", "after"]));
});

describe("test support", () => {
  for (const compiler of COMPILERS) {
    it(`compiles with ${compiler} and reaches Deno's fast call`, () => {
      const path = compileLibrary("int same(int x) { return x; }", {
        compiler,
      });
      const library = Deno.dlopen(path, {
        same: { parameters: ["i32"], result: "i32" },
      });
      const { same } = library.symbols;
      const isHot = new Function("fn", "return %ActiveTierIsTurbofan(fn)");
      const tiers: boolean[] = [];
      // Closures of one literal share their optimised code, so each compiler has its own.
      const checkOf = new Function(
        "step",
        `return function ${compiler}Check() { step(${compiler}Check); };`,
      );
      coldAndHot(checkOf((check: unknown) => {
        assertEquals(same(7), 7);
        tiers.push(isHot(check));
      }));
      library.close();
      assertEquals([tiers[0], tiers.at(-1)], [false, true]);
    });
  }

  it("runs finalizers", async () => {
    let finalized = false;
    const registry = new FinalizationRegistry(() => finalized = true);
    (() => registry.register({}, 0))();
    await collectGarbage();
    assert(finalized && registry);
  });

  it("gives a script its arguments and only --allow-ffi", async () => {
    const { code, stdout, stderr } = await runScript(
      `import { collectGarbage } from "test-support";
       await collectGarbage();
       console.log(Deno.args[0]);
       Deno.env.get("HOME");`,
      { args: ["hello"] },
    );
    assertEquals([code, stdout], [1, "hello\n"]);
    assertStringIncludes(stderr, "--allow-env");
  });

  it("stops a script that hangs", async () => {
    await assertRejects(
      () => runScript("setInterval(() => {}, 1000)", { timeout: 100 }),
      Error,
      "Cannot finish",
    );
  });
});
