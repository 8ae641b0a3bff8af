// deno task test [paths and flags of deno test]: sets up and runs the suite.
import { buildFixtures } from "./build_fixtures.ts";
import { ensureTestTools } from "./test_tools.ts";
import { leftOutOn } from "./left_out.ts";
import { namesPaths, planJobs, runSuite } from "./run_suite.ts";

/** The docs' examples call Linux's libraries, and types are the same everywhere. */
const ONLY_ON_LINUX = [
  ["--doc", "README.md", "mod.ts", "src", "docs"],
  ["--no-run", "tests"],
];

await ensureTestTools();
const built = buildFixtures(Deno.build.arch);
const whole = !namesPaths(Deno.args);
if (whole && !built) Deno.exit(1);
const jobs = planJobs(Deno.args, leftOutOn(Deno.build.os));
if (whole && Deno.build.os === "linux") jobs.unshift(...ONLY_ON_LINUX);
const passed = await runSuite({ command: [Deno.execPath()] }, Deno.args, jobs);
Deno.exit(passed ? 0 : 1);
