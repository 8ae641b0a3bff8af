// Deno runs the waiting microtasks when a global that it loads lazily is first used.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

describe("microtasks that run inside a callback", () => {
  it("do not end the call", async () => {
    const { stdout, stderr } = await runScript(`
      import { c } from "@holdfast/ffi";
      import { open } from "checkout/tests/callback/support.ts";
      const { apply } = open(false).symbols, log = [];
      const owned = c.int.holder().autoRelease(() => log.push("released"));
      addEventListener("load", () => {
        apply(() => {
          owned[Symbol.dispose]();
          queueMicrotask(() => log.push("microtask"));
          void setInterval;
          log.push("returning");
          return 0;
        }, 0);
        console.log(log.join());
      });`);
    assertEquals([stderr, stdout], ["", "microtask,returning,released\n"]);
  });
});
