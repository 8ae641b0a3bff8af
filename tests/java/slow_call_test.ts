import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

describe("a slow blocking call", () => {
  it("is not reported as a deadlock while a Java thread wakes the event loop", async () => {
    const { code, stdout, stderr } = await runScript(
      new URL("programs/slow_call.js", import.meta.url),
      { flags: ["-A"] },
    );
    assertEquals([code, stdout, stderr], [0, "ran\n", ""]);
  });
});
