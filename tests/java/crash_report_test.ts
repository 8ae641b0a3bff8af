import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

const PROGRAM = new URL("../debug/programs/crash_with_jvm.ts", import.meta.url);

describe("crash reports beside a JVM", () => {
  for (
    const [first, call, expected] of [
      ["debug", "peek", "SIGSEGV"],
      ["debug", "recurse", "SIGSEGV"],
      ["jvm", "peek", "SIGSEGV"],
      ["jvm", "trap", "SIGILL"],
    ]
  ) {
    it(`leave its signals alone, and report ${call}, with ${first} first`, async () => {
      const { signal, stdout, stderr } = await runScript(PROGRAM, {
        flags: ["--allow-ffi", "--allow-env", "--allow-read"],
        args: [first, call],
      });
      // HotSpot adds a message of its own when C overflows the stack.
      assertEquals(stdout.split("\n").slice(0, 3), [
        "NullPointerException",
        "ArithmeticException",
        "StackOverflowError",
      ]);
      assertMatch(
        stderr,
        new RegExp(`^Holdfast: C .* in ${call}, called at`, "m"),
      );
      assertEquals(signal, expected);
    });
  }
});
