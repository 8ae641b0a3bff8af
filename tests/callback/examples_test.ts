import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

async function outputOf(name: string, ...args: string[]): Promise<string> {
  const url = new URL(`../../examples/${name}.ts`, import.meta.url);
  const { code, stdout, stderr } = await runScript(url, { args });
  assertEquals([code, stderr], [0, ""]);
  return stdout;
}

describe("the examples with callbacks", () => {
  it("sort structs", async () => {
    assertEquals(
      await outputOf("qsort"),
      "Mercury 2440 km\nMars 3390 km\nVenus 6052 km\nEarth 6371 km\n",
    );
  });

  it("read rows, and SQLite's own error message", async () => {
    assertEquals(
      (await outputOf("sqlite_rows")).replace(/\s+/g, " "),
      `[ { name: "Mars", moon: "Phobos" }, { name: "Venus", moon: null } ] no such table: stars `,
    );
  });

  it("let a timer tick during a long query", async () => {
    assertMatch(
      await outputOf("sqlite_nonblocking", "1000000"),
      /^The sum is 500000500000\.\nThe timer ticked [1-9]\d* times/,
    );
  });
});
