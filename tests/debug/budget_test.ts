import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { run } from "./memory_support.ts";

describe("guarded memory", () => {
  it("has a cheaper check beyond its budget, and says so once", async () => {
    const { code, stdout, stderr } = await run("beyond the budget");
    assertEquals(code, 0, stderr);
    assertMatch(stderr, /^Holdfast: .* budget .*\n$/);
    assertMatch(
      stdout,
      /^true\nRangeError: .* 4 bytes in fill, called at <fills an unguarded holder>/,
    );
  });

  it("does not grow in a loop that never yields", async () => {
    const { code, stdout, stderr } = await run("a long loop");
    assertEquals(code, 0, stderr);
    assert(Number(stdout) < 1 << 20, `the heap grew by ${stdout}`);
  });
});
