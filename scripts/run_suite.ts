// Runs `deno test` and closes with one line of totals.
import { V8_FLAGS } from "../tests/support/v8.ts";
import { stdFlags } from "./import_map.ts";
import { modifiedAt, ROOT_URL, run } from "./project.ts";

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

/** A Deno that tests can run on. */
export interface Runtime {
  /** The command that starts it. */
  command: string[];
  /** What it needs in its environment. */
  env?: Record<string, string>;
  /** Where it finds the checkout, if not where this Deno does. */
  root?: URL;
}

/** Says which tests are left out and why, and gives the flag that does so. */
export function leaveOut(reasons: Record<string, string>): string {
  for (const [path, reason] of Object.entries(reasons)) {
    console.error(`Leaving out ${path}: it ${reason}.`);
  }
  return `--ignore=${Object.keys(reasons).join(",")}`;
}

/** Runs `deno test` with `args`, and returns its verdict. */
export async function runSuite(
  { command, env, root = ROOT_URL }: Runtime,
  args: string[],
): Promise<boolean> {
  const directory = Deno.makeTempDirSync({ prefix: "holdfast-" });
  const report = `${directory}/report.xml`;
  const succeeded = await run(
    [
      ...command,
      "test",
      "--allow-all",
      V8_FLAGS,
      `--junit-path=${report}`,
      ...stdFlags(root),
      ...args,
    ],
    { env: { ...env, HOLDFAST_TEST_TEMP: directory }, stdin: "null" },
  );
  const { passed, failed } = count(
    modifiedAt(report) === undefined ? "" : Deno.readTextFileSync(report),
  );
  Deno.removeSync(directory, { recursive: true });
  // A crash or a type error fails the run without failing any one test.
  console.log(
    `${passed} passed, ${succeeded ? failed : Math.max(failed, 1)} failed`,
  );
  return succeeded;
}
