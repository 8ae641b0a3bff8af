// Runs the tests that share a JVM again, on each JDK and under harsher options.
import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { stdFlags } from "../../scripts/import_map.ts";
import { denoCommand, runCommand } from "../support/mod.ts";
import { V8_FLAGS } from "../support/v8.ts";
import { javaHomes } from "./support.ts";

const FILES = [
  "callbacks",
  "collections",
  "declared",
  "direct",
  "errors",
  "extend",
  "objects",
  "overloads",
  "scopes",
  "threads",
  "values",
]
  .map((name) => `tests/java/${name}_test.ts`);

const OPTIONS = "-Xcheck:jni -XX:+UnlockExperimentalVMOptions -XX:hashCode=2";

describe("with JNI checked and all identity hash codes equal", () => {
  for (const home of javaHomes()) {
    it(`${home.split("/").at(-1)} passes without a warning`, async () => {
      const { code, stdout, stderr } = await runCommand(
        [
          ...denoCommand(),
          "test",
          "--allow-all",
          "--no-check",
          V8_FLAGS,
          ...stdFlags(),
          ...FILES,
        ],
        {
          env: { JAVA_HOME: home, JAVA_TOOL_OPTIONS: OPTIONS },
          timeout: 300_000,
        },
      );
      const output = stdout + stderr;
      assertEquals(code, 0, output);
      assertMatch(output, /Picked up JAVA_TOOL_OPTIONS: -Xcheck:jni/);
      assertEquals(output.match(/.*(WARNING|FATAL).*/gi), null);
    });
  }
});
