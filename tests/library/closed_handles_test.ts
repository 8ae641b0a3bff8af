import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { denoCommand, fixture, fromRoot, runCommand } from "../support/mod.ts";

async function outputUnder(command: "run" | "test"): Promise<string> {
  const { code, stdout, stderr } = await runCommand([
    ...denoCommand(),
    command,
    "--no-config",
    "--allow-ffi",
    fromRoot("tests/library/programs/strict_deno.js"),
    ...command === "test" ? ["--"] : [],
    fixture("callbacks"),
  ]);
  assertEquals(code, 0, stdout + stderr);
  return stdout;
}

describe("a Deno that refuses the functions of a closed library", () => {
  it("is never asked to run one by a program", async () => {
    assertEquals(
      await outputUnder("run"),
      "results: 1,2,3,4,5,6; refused: []\n",
    );
  });

  it("is noticed with one harmless call under deno test", async () => {
    assertStringIncludes(
      await outputUnder("test"),
      "results: 1,2,3,4,5,6; refused: [abs]\n",
    );
  });
});
