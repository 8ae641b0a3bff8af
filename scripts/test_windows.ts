// deno task test:windows [paths and flags of deno test]: runs the core of the
// suite on Deno for Windows, under Wine.
import config from "../deno.json" with { type: "json" };
import { buildFixtures } from "./build_fixtures.ts";
import { capture } from "./project.ts";
import { leaveOut, namesPaths, runSuite } from "./run_suite.ts";
import { windowsDeno } from "./windows_deno.ts";
import { serveTools } from "./wine_host.ts";

/** What does not run under Wine, and why. */
const LEFT_OUT: Record<string, string> = {
  "tests/bench": "compares with Linux builds of other runtimes",
  "tests/bindgen": "needs a libclang for Windows",
  "tests/java": "needs a JVM for Windows",
  "tests/package": "installs with the machine's own npm and Deno",
  "tests/syntax/static_test.ts": "only runs type checkers",
};

// This Deno downloads for both.
capture([Deno.execPath(), "cache", config.imports["fast-check"]]);
const deno = await windowsDeno();
const built = buildFixtures("x86_64", "windows");
const args = ["--no-check", "--cached-only", ...Deno.args];
if (!namesPaths(Deno.args)) {
  if (!built) Deno.exit(1);
  args.push(leaveOut(LEFT_OUT), "tests");
}
const passed = await serveTools((env) =>
  runSuite({ ...deno, env: { ...deno.env, ...env } }, args)
);
Deno.exit(passed ? 0 : 1);
