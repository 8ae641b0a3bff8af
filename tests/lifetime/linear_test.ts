// Counts the blocks of JS that run, which unlike time does not depend on the machine.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

async function figuresOf<T>(program: string): Promise<[string, T][]> {
  const { code, stdout, stderr } = await runScript(
    new URL(`programs/${program}`, import.meta.url),
    { flags: ["--allow-all"], timeout: 180_000 },
  );
  assertEquals([code, stderr], [0, ""]);
  const figures = Object.entries<T>(JSON.parse(stdout));
  assert(figures.length > 0);
  return figures;
}

describe("an ordinary loop", () => {
  it("takes at most 15 times the steps when it is 10 times as long", async () => {
    const counts = await figuresOf<number[]>("count_steps.ts");
    assertEquals(counts.filter(([, [a, b]]) => !(a > 0 && b <= 15 * a)), []);
  });

  it("stays within 10 MB of heap if it never yields", async () => {
    const megabytes = await figuresOf<number>("never_yields.ts");
    assertEquals(megabytes.filter(([, added]) => added > 10), []);
  });
});
