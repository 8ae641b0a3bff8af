import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

// Each case is tried from many depths, so that the stack runs out at every step of a call.
const script = (portable: boolean) => `
  import { assertEquals, assertThrows } from "@std/assert";
  import { c } from "@holdfast/ffi";
  import { open, Unary } from "checkout/tests/callback/support.ts";

  const { apply, collect, intact, map_large } = open(${portable}).symbols;
  const padded = (n, run) => n === 0 ? run() : [padded(n - 1, run)][0];
  const answers = new Int32Array(2), large = { name: "name" };
  const endless = (x) => apply(endless, x) + 1;
  const firstOnly = (x) => x === 0 ? collect(firstOnly, 2, answers) : 1;
  const withText = () => +intact(withText, 0, "text", 0, large)[0];
  const byValue = (value) => map_large(byValue, value);
  const stored = Unary.callback((x) => apply(stored, x));
  const around = () => (collect(fail, 0, null), apply((x) => x, 1), around());
  const fail = () => { throw new SyntaxError("stale"); };
  const failing = () => {
    try { apply(fail, 0); } catch (error) { if (error instanceof RangeError) throw error; }
    failing();
  };
  const cases = [
    () => endless(0), () => firstOnly(0), withText, () => stored(0), () => byValue(large),
    around, failing,
  ];
  for (let depth = 0; depth < 32; depth += 7) {
    for (const run of depth === 0 ? cases : cases.slice(0, 5)) {
      assertThrows(() => padded(depth, run), RangeError, "call stack");
      // Nothing of the overflow is left to disturb the next calls.
      assertEquals(collect(fail, 0, null), 0);
      assertEquals(apply((x) => x + 1, 1), 2);
      let released = 0;
      c.int.holder().autoRelease(() => released++)[Symbol.dispose]();
      assertEquals(released, 1);
    }
  }
  await new Promise((resolve) => setTimeout(resolve, 0));
  if (self.name) self.postMessage("done");
  else {
    const worker = new Worker(import.meta.url, { type: "module", name: "w" });
    console.log(await new Promise((resolve) => worker.onmessage = (e) => resolve(e.data)));
    worker.terminate();
  }`;

describe("a stack overflow among nested callbacks", () => {
  for (const portable of [false, true]) {
    it(`is one RangeError, in Workers too, portable: ${portable}`, async () => {
      const { code, stdout, stderr } = await runScript(script(portable), {
        flags: ["--allow-ffi", "--allow-read"],
      });
      assertEquals([code, stderr, stdout], [0, "", "done\n"]);
    });
  }
});
