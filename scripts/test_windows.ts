// deno task test:windows [paths and flags of deno test]: runs the core of the
// suite on Deno for Windows, under Wine.
import config from "../deno.json" with { type: "json" };
import { buildFixtures } from "./build_fixtures.ts";
import { leftOutOn } from "./left_out.ts";
import { capture } from "./project.ts";
import { namesPaths, planJobs, runSuite } from "./run_suite.ts";
import { windowsDeno } from "./windows_deno.ts";
import { serveTools } from "./wine_host.ts";

// This Deno downloads for both. With the lock file, the other would also want
// the Windows builds of every tool in it.
capture([Deno.execPath(), "cache", "--no-lock", config.imports["fast-check"]]);
const deno = await windowsDeno();
const built = buildFixtures("x86_64", "windows");
const whole = !namesPaths(Deno.args);
if (whole && !built) Deno.exit(1);
const passed = await serveTools((env) =>
  runSuite(
    { ...deno, env: { ...deno.env, ...env } },
    [...new Set(["--no-check", "--cached-only", "--no-lock", ...Deno.args])],
    planJobs(Deno.args, leftOutOn("windows")),
  )
);
// This one runs on Linux, and starts Wine itself.
const compiled = !whole ||
  await runSuite({ command: [Deno.execPath()] }, [], [["tests/cc/on_wine.ts"]]);
Deno.exit(passed && compiled ? 0 : 1);
