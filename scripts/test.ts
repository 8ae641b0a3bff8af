// deno task test [paths and flags of deno test]: sets up and runs the suite.
import { buildFixtures } from "./build_fixtures.ts";
import { ensureTestTools } from "./test_tools.ts";
import { leftOutOn } from "./left_out.ts";
import { jobsByFolder, namesPaths, runSuite } from "./run_suite.ts";

const DOCUMENTS = ["README.md", "mod.ts", "src", "docs"];

function wholeSuite(): string[][] {
  const jobs = jobsByFolder(leftOutOn(Deno.build.os));
  // The docs' examples call Linux's libraries, and types are the same everywhere.
  if (Deno.build.os !== "linux") return jobs;
  return [["--doc", ...DOCUMENTS], ["--no-run", "tests"], ...jobs];
}

await ensureTestTools();
const built = buildFixtures(Deno.build.arch);
const whole = !namesPaths(Deno.args);
if (whole && !built) Deno.exit(1);
const passed = await runSuite(
  { command: [Deno.execPath()] },
  Deno.args,
  whole ? wholeSuite() : undefined,
);
Deno.exit(passed ? 0 : 1);
