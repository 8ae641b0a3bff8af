// Runs `deno test` and closes with one line of totals.
import { V8_FLAGS } from "../tests/support/v8.ts";
import { stdFlags } from "./import_map.ts";
import type { Reasons } from "./left_out.ts";
import { fromRoot, modifiedAt, ROOT_URL, run } from "./project.ts";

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

/**
 * Plans a `deno test` for each folder of tests/, or one for the paths that `args`
 * name, and says what is left out of them. What is itself named always runs.
 */
export function planJobs(
  args: readonly string[],
  leftOut: Reasons,
): string[][] {
  const whole = !namesPaths(args);
  const named = whole
    ? ["tests"]
    : args.map((arg) => arg.replace(/^\.\/|\/$/g, ""));
  const ignored = Object.keys(leftOut).filter((path) =>
    !named.includes(path) &&
    named.some((folder) => path.startsWith(`${folder}/`))
  );
  for (const path of ignored) {
    console.error(`Leaving out ${path}: it ${leftOut[path]}.`);
  }
  const flags = ignored.length > 0 ? [`--ignore=${ignored.join(",")}`] : [];
  if (!whole) return [flags];
  return Array.from(Deno.readDirSync(fromRoot("tests")))
    .filter((entry) => entry.isDirectory)
    .map(({ name }) => `tests/${name}`)
    .filter((folder) => !ignored.includes(folder))
    .sort()
    .map((folder) => ["--no-check", "--permit-no-files", ...flags, folder]);
}

/** Runs a command, and prints its output in one piece when it has ended. */
async function runBuffered(
  [command, ...args]: string[],
  options: Deno.CommandOptions,
): Promise<boolean> {
  const { success, stdout, stderr } = await new Deno.Command(command, {
    args,
    cwd: fromRoot(),
    ...options,
  }).output();
  const decoder = new TextDecoder();
  console.log(decoder.decode(stdout) + decoder.decode(stderr));
  return success;
}

/**
 * Runs `deno test` with `args` once for each of `jobs`, a processor each, and
 * returns whether all passed. `deno test --parallel` would not do: its files
 * share one process, and so the fixtures' variables.
 */
export async function runSuite(
  { command, env, root = ROOT_URL }: Runtime,
  args: string[],
  jobs: string[][],
): Promise<boolean> {
  const directory = Deno.makeTempDirSync({ prefix: "holdfast-" });
  const start = [
    ...command,
    "test",
    "--allow-all",
    V8_FLAGS,
    ...stdFlags(root),
  ];
  const options = {
    env: { ...env, HOLDFAST_TEST_TEMP: directory },
    stdin: "null",
  } as const;
  const total = { passed: 0, failed: 0 }, failures: string[] = [];

  async function runJob(job: string[], index: number): Promise<void> {
    const report = `${directory}/report${index}.xml`;
    const name = job.at(-1)!, alone = jobs.length === 1;
    if (!alone) console.log(`Starting ${name}`);
    const succeeded = await (alone ? run : runBuffered)([
      ...start,
      `--junit-path=${report}`,
      ...job,
      // Deno refuses a flag that is given twice.
      ...args.filter((arg) => !job.includes(arg)),
    ], options);
    const { passed, failed } = count(
      modifiedAt(report) === undefined ? "" : Deno.readTextFileSync(report),
    );
    total.passed += passed;
    // A crash or a type error fails the run without failing any one test.
    total.failed += succeeded ? failed : Math.max(failed, 1);
    if (!succeeded && !alone) failures.push(name);
  }

  const queue = jobs.entries();
  const lanes = Number(
    Deno.env.get("DENO_JOBS") ?? navigator.hardwareConcurrency,
  );
  await Promise.all(Array.from({ length: lanes }, async () => {
    for (const [index, job] of queue) await runJob(job, index);
  }));
  Deno.removeSync(directory, { recursive: true });
  if (failures.length > 0) console.log(`Failed in ${failures.join(", ")}`);
  console.log(`${total.passed} passed, ${total.failed} failed`);
  return total.failed === 0;
}
