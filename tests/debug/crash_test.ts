import { assertMatch, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { crash, lineOf, TRAP } from "./crash_support.ts";

const NULL = "C used a null pointer";

/** Checks a crash whose sentence ends with the case's own line. */
function crashAt(name: string, ending: string, start: string) {
  return crash(name, ending, `${start} at ${lineOf(name)}`);
}

describe("a crash report", () => {
  it("has the call, the line, the signal, the frames and a remedy", async () => {
    const report = await crashAt("cold", "SIGSEGV", `${NULL} in peek, called`);
    assertStringIncludes(report, "Declared as: int peek(int *");
    assertStringIncludes(report, "at address 0x0\n");
    assertMatch(report, /C stack:\n +at peek \((lib)?crashes\.\w+\+0x\w+\)\n/);
    assertStringIncludes(report, "\n\nArgument 1 is null.");
  });

  it("comes for a hot call", async () => {
    await crashAt("hot", "SIGSEGV", `${NULL} in peek, called`);
  });

  it("comes for an abort, a trap and a division by zero", async () => {
    await crashAt("abort", "SIGABRT", "C aborted in give_up, called");
    await crashAt("trap", TRAP, "C ran an? \\w+ instruction in trap, called");
    // AArch64 divides by zero without a fault.
    if (Deno.build.arch === "aarch64") return;
    await crashAt("divide", "SIGFPE", "C made an .* in divide, called");
  });

  it("names the caller of a null function pointer", async () => {
    const start = "C called a null function pointer in call_null, called";
    assertMatch(await crashAt("callNull", "SIGSEGV", start), /at call_null /);
  });

  it("comes when C has used up its stack", async () => {
    const start = "C overflowed its stack in recurse, called";
    const report = await crashAt("overflow", "overflow", start);
    assertMatch(report, /at recurse .*, \d{3,} times/);
  });

  it("names the inner call under a callback", async () => {
    await crashAt("underCallback", "SIGSEGV", `${NULL} in peek, called`);
  });

  it("has the error of a callback that failed", async () => {
    assertMatch(
      await crash("failedCallback", "SIGSEGV", `${NULL} in ask, .*`),
      new RegExp(`Error: the first cause\n +at ${lineOf("failedCallback")}`),
    );
  });

  it("tells which nonblocking call crashed", async () => {
    const start = `${NULL} in the nonblocking call of peek, started`;
    await crashAt("nonblocking", "SIGSEGV", start);
  });

  it("comes for an overflow on a NativeThread", async () => {
    const start = "C overflowed .* nonblocking call of recurse, started";
    await crashAt("nativeThread", "overflow", start);
  });

  it("comes for an overflow on a library's thread", async () => {
    const sentence = "C overflowed its stack on another thread.*";
    await crash("libraryThread", "overflow", sentence);
  });

  it("comes from a Worker while the main thread is blocked", async () => {
    const sentence = `${NULL} in peek, called at ${lineOf("cold")}`;
    await crash("worker", "SIGSEGV", sentence);
  });

  it("comes for a call in an unload listener", async () => {
    await crashAt("inUnload", "SIGSEGV", `${NULL} in peek, called`);
  });

  it("does not come for WebAssembly's traps", async () => {
    await crashAt("webAssembly", "SIGSEGV", `${NULL} in peek, called`);
  });
});

describe("without JavaScript, a crash still has its signal and C's frames", () => {
  const cases = {
    busy: "when the main thread is in a loop",
    faultInReport: "when the report faults",
    hangInReport: "when the report hangs",
  };
  for (const [name, when] of Object.entries(cases)) {
    it(when, async () => {
      const sentence = "C used an invalid address in peek";
      assertMatch(await crash(name, "SIGSEGV", sentence), /at peek \(/);
    });
  }
});
