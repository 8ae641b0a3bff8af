// deno task test [paths and flags of deno test]: sets up and runs the suite.
import { buildFixtures } from "./build_fixtures.ts";
import { ensurePackages, TEST_PACKAGES } from "./debian_packages.ts";
import { fromRoot, modifiedAt } from "./project.ts";
import { namesPaths, runSuite } from "./run_suite.ts";

const EVERYTHING = ["tests", "README.md", "docs", "mod.ts", "src"].filter((
  path,
) => modifiedAt(fromRoot(path)) !== undefined);

await ensurePackages(TEST_PACKAGES);
const built = buildFixtures(Deno.build.arch);
const whole = !namesPaths(Deno.args);
if (whole && !built) Deno.exit(1);
const passed = await runSuite(
  { command: [Deno.execPath()] },
  whole ? ["--doc", ...Deno.args, ...EVERYTHING] : Deno.args,
);
Deno.exit(passed ? 0 : 1);
