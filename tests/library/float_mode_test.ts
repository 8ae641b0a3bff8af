import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  compileLibrary,
  fixture,
  fromRoot,
  runScript,
  WINDOWS,
} from "../support/mod.ts";

describe("the floating-point mode", () => {
  it("is the same after a library is opened or closed", async () => {
    const changer = compileLibrary(
      Deno.readTextFileSync(fromRoot("native/fixtures/float_mode.c")),
      { flags: ["-DCHANGE_MODE"], name: "changer" },
    );
    // Windows finds no symbol through a library that only imports it.
    const dependent = WINDOWS ? [] : [compileLibrary(
      "long changed_mode(void); long use(void) { return changed_mode(); }",
      { flags: [changer] },
    )];
    const { stdout, stderr } = await runScript(
      new URL("programs/float_mode.js", import.meta.url),
      {
        flags: ["--allow-ffi", "--allow-read"],
        args: [fixture("float_mode"), changer, ...dependent],
      },
    );
    const ways = ["path", "bytes", "global", "deepBind", "alongside"];
    if (!WINDOWS) ways.push("dependency");
    assertEquals([stderr, stdout.trim().split("\n")], ["", ways]);
  });
});
