import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { isOlder } from "../../src/platform/deno_version.ts";
import { runScript } from "../support/mod.ts";

describe("the oldest Deno", () => {
  it("is compared by numbers", () => {
    const versions = [
      "1.46.3",
      "2.7.14",
      "2.8.1+0a1b2c3",
      "2.8.2",
      "2.8.2+0a1b2c3",
      "2.8.10",
      "2.10.0",
      "3.0.0-rc.1",
    ];
    assertEquals(
      versions.filter((version) => isOlder(version, "2.8.2")),
      versions.slice(0, 3),
    );
  });
});

describe("a process that may not generate code", () => {
  const uses = {
    "a library": `dlopen("c", { abs: "int abs(int)" })`,
    "a struct": `c.struct("S", { x: c.int }).create({ x: 1 }).x`,
    "a JVM": "startJvm()",
  };
  for (const [name, use] of Object.entries(uses)) {
    it(`imports the package, and is told why it cannot use ${name}`, async () => {
      const { code, stdout, stderr } = await runScript(
        `import { c, dlopen } from "@holdfast/ffi";
         import { startJvm } from "@holdfast/ffi/java";
         console.log("imported");
         ${use};`,
        { env: { DENO_V8_FLAGS: "--disallow-code-generation-from-strings" } },
      );
      assertEquals([code, stdout], [1, "imported\n"]);
      assertStringIncludes(
        stderr,
        "run without --disallow-code-generation-from-strings",
      );
    });
  }
});
