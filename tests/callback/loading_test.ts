import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fixture, runScript } from "../support/mod.ts";

describe("loading", () => {
  it("works with permission for one file, or names the flag needed", async () => {
    const path = fixture("callbacks");
    const { code, stdout, stderr } = await runScript(
      `import { Arena, c, dlopen } from "@holdfast/ffi";
       const Unary = c.fn({ parameters: [c.int], result: c.int });
       const { nap, slow_nap, apply } = dlopen(Deno.args[0], {
         nap: "int nap(int)",
         slow_nap: { prototype: "int nap(int)", nonblocking: true },
         apply: { parameters: [Unary, c.int], result: c.int },
       }).symbols;
       const uses = [
         () => nap(1),
         () => slow_nap(1),
         () => apply((x) => x, 1),
         () => Unary.callback((x) => x)(1),
         () => c.int.holder(1).value,
         () => new Arena().string("1").string(),
       ];
       for (const use of uses) console.log(await Promise.try(use).catch((error) => error.message));`,
      { flags: [`--allow-ffi=${path}`], args: [path] },
    );
    assertEquals([code, stderr], [0, ""]);
    const lines = stdout.trim().split("\n");
    assertEquals([lines.length, lines[0], lines[1]], [6, "1", "1"]);
    for (const line of lines.filter((line) => line !== "1")) {
      assertStringIncludes(line, "--allow-ffi");
    }
  });
});
