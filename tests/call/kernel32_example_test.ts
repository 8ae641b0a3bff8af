import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { outputOf } from "../support/examples.ts";

describe("the kernel32 example", () => {
  it("prints what Windows returned", async () => {
    assertEquals((await outputOf("kernel32")).toLowerCase().split("\n"), [
      "this process: true",
      `year: ${new Date().getUTCFullYear()}`,
      `system: ${Deno.env.get("SystemRoot")}\\system32`.toLowerCase(),
      "missing: ffffffff 2",
      "waited: 0",
      "",
    ]);
  });
});
