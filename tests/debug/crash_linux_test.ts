import { assertMatch, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { crash, lineOf } from "./crash_support.ts";

describe("a crash report on Linux", () => {
  it("names static functions", async () => {
    assertMatch(
      await crash("helper", "SIGSEGV", ".* in peek_through_helper, .*"),
      /at hidden_helper .*\n +at peek_through_helper /,
    );
  });

  it("has the line when the allocator aborts with its lock held", async () => {
    const sentence = `C aborted in free_twice, called at ${
      lineOf("freeTwice")
    }`;
    const report = await crash("freeTwice", "SIGABRT", sentence);
    assertStringIncludes(report, "freed twice");
  });

  it("names the call that waits for a thread that crashed", async () => {
    const call = `during join_crashing_thread, called at ${lineOf("blocked")}`;
    await crash("blocked", "SIGSEGV", `.* on another thread, ${call}`);
  });

  it("names a nonblocking call while the main thread is in C", async () => {
    const name = "nonblockingWhileBlocked";
    await crash(name, "SIGSEGV", `.* of peek, started at ${lineOf(name)}`);
  });

  it("explains guarded memory that a library's thread overran", async () => {
    const call = `overrun_on_thread, called at ${lineOf("overrunElsewhere")}`;
    await crash("overrunElsewhere", "SIGSEGV", `.* of 4 bytes .* ${call}`);
  });

  it("does not enter V8 when the fault is in Deno's own code", async () => {
    await crash("inDeno", "SIGSEGV", "Code outside any C library used .*");
  });

  it("does not make Deno panic when one of its ops crashes", async () => {
    await crash("inOp", "SIGSEGV", "C used a null pointer");
  });

  it("comes when C's stack cannot be unwound", async () => {
    await crash("lostStack", "SIGSEGV", ".* in lose_stack.*");
  });

  it("comes for an exit handler, when JavaScript has ended", async () => {
    const sentence = "C used an invalid address in peek";
    assertMatch(await crash("atExit", "SIGSEGV", sentence), /at crash_now /);
  });
});
