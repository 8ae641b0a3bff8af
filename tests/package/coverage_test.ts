import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { denoCommand, runCommand, tempDirectory } from "../support/mod.ts";

describe("a user's deno test --coverage", () => {
  it("says nothing of generated code", async () => {
    const cwd = tempDirectory(), mod = new URL("../../mod.ts", import.meta.url);
    Deno.writeTextFileSync(
      `${cwd}/user_test.js`,
      `import { c } from "${mod}"; Deno.test("holds", () => void c.int.holder(1).value);`,
    );
    const { code, stdout, stderr } = await runCommand(
      [...denoCommand(), "test", "--allow-ffi", "--coverage"],
      { cwd },
    );
    assertEquals(code, 0, stderr);
    assert(!/not found|holdfast[:,]/.test(stdout + stderr), stderr);
  });
});
