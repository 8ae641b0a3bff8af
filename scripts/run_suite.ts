// Runs `deno test` and closes with one line of totals.
import { V8_FLAGS } from "../tests/support/v8.ts";
import { stdFlags } from "./import_map.ts";
import { modifiedAt, run } from "./project.ts";

/** Whether the arguments for `deno test` name any file or directory. */
export function namesPaths(args: readonly string[]): boolean {
  return args.some((arg, i) =>
    !arg.startsWith("-") && args[i - 1] !== "--filter"
  );
}

/** Counts the tests of a JUnit report. Groups are listed there too, but are not tests. */
function count(report: string): { passed: number; failed: number } {
  const cases = Array.from(
    report.matchAll(
      /<testcase name="([^"]*)"[^>]*?(?:\/>|>([^]*?)<\/testcase>)/g,
    ),
    ([, path, body = ""]) => ({ path, body }),
  );
  const groups = new Set(
    cases.map(({ path }) => path.split(" &gt; ").slice(0, -1).join(" &gt; ")),
  );
  const tests = cases.filter(({ path, body }) =>
    !groups.has(path) && !body.includes("<skipped")
  );
  const failed =
    tests.filter(({ body }) => /<(failure|error)/.test(body)).length;
  return { passed: tests.length - failed, failed };
}

/** Runs `deno test` with `args` on the Deno that `deno` starts, and exits with its verdict. */
export async function runSuite(
  deno: string[],
  args: string[],
  env: Record<string, string> = {},
): Promise<never> {
  const directory = Deno.makeTempDirSync({ prefix: "holdfast-" });
  const report = `${directory}/report.xml`;
  const succeeded = await run(
    [
      ...deno,
      "test",
      "--allow-all",
      V8_FLAGS,
      `--junit-path=${report}`,
      ...stdFlags(),
      ...args,
    ],
    { env: { ...env, HOLDFAST_TEST_TEMP: directory } },
  );
  const { passed, failed } = count(
    modifiedAt(report) === undefined ? "" : Deno.readTextFileSync(report),
  );
  Deno.removeSync(directory, { recursive: true });
  // A crash or a type error fails the run without failing any one test.
  console.log(
    `${passed} passed, ${succeeded ? failed : Math.max(failed, 1)} failed`,
  );
  Deno.exit(succeeded ? 0 : 1);
}
