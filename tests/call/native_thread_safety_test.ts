import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fixture, runScript } from "../support/mod.ts";

const THREADS = fixture("threads"), EXITS = fixture("exits");

const program = (name: string) =>
  new URL(`native_thread/${name}.ts`, import.meta.url);

/** Runs a program, checks its exit code, and gives what it printed. */
async function run(name: string, args: string[], code = 0): Promise<string> {
  const outcome = await runScript(program(name), {
    flags: ["-A"],
    args,
    timeout: 20_000,
  });
  assertEquals([outcome.code, outcome.signal], [code, null], outcome.stderr);
  return outcome.stdout.trim() || outcome.stderr;
}

describe("the memory of a NativeThread's call", () => {
  for (
    const [memory, when] of [
      ["holder", "unseen"],
      ["disposed holder", "in the same task"],
      ["far field", "later"],
      ["far field", "by a rejection"],
    ]
  ) {
    it(`outlasts a script that throws ${when}: a ${memory}`, async () => {
      const printed = await run("throws", [THREADS, memory, when], 1);
      assertEquals(/Error: \w+/.exec(printed)?.[0], "Error: unrelated");
    });
  }

  for (const kind of ["web", "node"]) {
    for (const memory of ["holder", "field"]) {
      it(`outlasts a ${kind} Worker, whose threads all end: a ${memory}`, async () => {
        await run("terminates", [THREADS, EXITS, memory, kind]);
      });
    }
  }

  for (const name of ["disposed", "transferred", "taken over"]) {
    it(`is not collected after it is ${name}`, async () => {
      await run("collects", [THREADS, name]);
    });
  }
});

describe("a callback's first result", () => {
  it("lasts for a whole nonblocking call, thousands of results later", async () => {
    assertEquals(await run("collects", [THREADS, "first result"]), "3000");
  });
});

describe("waiting for a NativeThread", () => {
  it("leaves Deno's pool free, however many are busy", async () => {
    assertEquals(await run("crowd", [EXITS]), "6");
  });

  it("uses no clock or timer that a test can fake", async () => {
    assertEquals(await run("no_clocks", [EXITS]), "1,2,3,0");
  });

  it("leaves no operation for a test's sanitizer to find", async () => {
    assertEquals(await run("no_leftovers", [EXITS]), "true 0");
  });
});
