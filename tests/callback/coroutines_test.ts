import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fixture, runScript } from "../support/mod.ts";

describe("a callback on a coroutine's stack", () => {
  it("gives C zero and fails a blocking call, but runs in a nonblocking one", async () => {
    const { code, stdout, stderr } = await runScript(
      new URL("programs/coroutines.js", import.meta.url),
      { flags: ["--allow-ffi", "--allow-read"], args: [fixture("coroutines")] },
    );
    assertEquals([code, stderr, stdout], [0, "", "done\n"]);
  });
});
