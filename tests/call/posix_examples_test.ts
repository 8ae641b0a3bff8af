import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { outputOf } from "../support/examples.ts";

describe("the calling convention example", () => {
  it("prints what C returned", async () => {
    const stdout = await outputOf("calling_convention");
    assertEquals(stdout.split("\n"), [
      "lldiv_t { quot: 100000000000000000n, rem: 3n }",
      "7 2.5 x",
      `[ 1500, " metres" ]`,
      "-1 2 No such file or directory",
      "",
    ]);
  });
});

describe("the SQLite examples", () => {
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
