import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fixture, runScript } from "../support/mod.ts";

describe("a script that calls one plain function", () => {
  it("loads no thunks, and lists threads only for a library that could be unloaded", async () => {
    const { stdout, stderr } = await runScript(
      `import { dlopen } from "@holdfast/ffi";
      import { nativeCode } from "checkout/src/platform/native_code.ts";
      import { system } from "checkout/src/platform/system.ts";
      for (const [owner, key] of [[system, "listThreads"], [nativeCode, "install"]]) {
        const real = owner[key];
        owner[key] = (...args) => (console.log(key), real(...args));
      }
      console.log(dlopen("c", { abs: "int abs(int)" }).symbols.abs(-1));
      console.log(dlopen(Deno.args[0], { swap_local: "int swap_local(int)" }).symbols.swap_local(1));`,
      { args: [fixture("exits")] },
    );
    assertEquals([stdout, stderr], ["1\nlistThreads\n0\n", ""]);
  });
});
