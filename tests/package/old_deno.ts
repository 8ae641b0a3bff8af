// deno task test:oldest. Not in the default suite, as it downloads three Denos.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fetchDeno } from "../../scripts/fetch_deno.ts";
import { OLDEST_DENO as OLDEST } from "../../src/platform/deno_version.ts";
import { fromRoot, runCommand, tempDirectory } from "../support/mod.ts";

const TOO_OLD = "2.4.4";
const OLDEST_TO_TYPE_CHECK = "2.8.3";

const BUILD = `linux-${Deno.build.arch === "x86_64" ? "x64" : "arm64"}-glibc`;
const EXAMPLES = Array.from(
  Deno.readDirSync(fromRoot("examples")),
  ({ name }) => `examples/${name}`,
).filter((path) => path.endsWith(".ts")).sort();

// Versions that share a cache empty it for each other.
const env = { DENO_DIR: tempDirectory() };

function deno(version: string, command: string, ...args: string[]) {
  return runCommand(
    [fetchDeno(BUILD, version), command, "--quiet", "--no-lock", ...args],
    { env, timeout: 300_000 },
  );
}

/** Without the numbers that differ from run to run. */
const steady = (text: string) => text.replace(/^(speed:|The timer).*/gm, "$1");

describe(`Deno ${OLDEST}`, () => {
  for (const path of EXAMPLES.filter((path) => !path.includes("kernel32"))) {
    it(`runs ${path} as this Deno does`, async () => {
      const args = [
        "-A",
        path,
        ...path.includes("nonblocking") ? ["1000"] : [],
      ];
      const [old, current] = await Promise.all([
        deno(OLDEST, "run", ...args),
        runCommand([Deno.execPath(), "run", ...args]),
      ]);
      assertEquals([old.code, old.stderr], [0, ""]);
      assert(old.stdout !== "");
      assertEquals(steady(old.stdout), steady(current.stdout));
    });
  }

  it("keeps a transferred buffer until its nonblocking call ends", async () => {
    const { code, stdout, stderr } = await deno(
      OLDEST,
      "run",
      "--allow-ffi",
      "--v8-flags=--expose-gc",
      "tests/call/programs/transferred_buffer.js",
    );
    assertEquals([code, stdout, stderr], [0, "1\n1\n1\n", ""]);
  });

  it("is what the README names", () => {
    const readme = Deno.readTextFileSync(fromRoot("README.md"))
      .replace(/\s+/g, " ");
    assertStringIncludes(readme, `Deno ${OLDEST} or later`);
    assertStringIncludes(readme, `${OLDEST_TO_TYPE_CHECK} to type-check`);
  });
});

describe(`Deno ${OLDEST_TO_TYPE_CHECK}`, () => {
  it("type-checks the examples", async () => {
    const { code, stderr } = await deno(
      OLDEST_TO_TYPE_CHECK,
      "check",
      ...EXAMPLES,
    );
    assertEquals([code, stderr], [0, ""]);
  });
});

describe(`Deno ${TOO_OLD}`, () => {
  for (const name of ["calling_convention", "java"]) {
    it(`is told to upgrade by examples/${name}.ts`, async () => {
      const { code, stdout, stderr } = await deno(
        TOO_OLD,
        "run",
        "-A",
        `examples/${name}.ts`,
      );
      assertEquals([code, stdout], [1, ""]);
      assertStringIncludes(
        stderr,
        `Cannot use Holdfast on Deno ${TOO_OLD}: it needs ${OLDEST} or later`,
      );
    });
  }

  it("imports the package in silence", async () => {
    const { code, stdout, stderr } = await deno(TOO_OLD, "run", "mod.ts");
    assertEquals([code, stdout, stderr], [0, "", ""]);
  });
});
