// deno task test:arm64 [paths and flags of deno test]: runs the suite on
// AArch64 Linux under qemu-user.
import { buildFixtures } from "./build_fixtures.ts";
import {
  ARM64_PACKAGES,
  ensurePackages,
  TEST_PACKAGES,
} from "./debian_packages.ts";
import { fetchDeno } from "./fetch_deno.ts";
import { leftOutOn, type Reasons } from "./left_out.ts";
import { namesPaths, planJobs, runSuite } from "./run_suite.ts";

/** Slow to emulate, and the same JS whatever the processor. */
const SAME_EVERYWHERE = [
  "abi/layout",
  "abi/portable",
  "abi/windows_unwind",
  "call/examples",
  "call/posix_examples",
  "call/system_plans",
  "callback/examples",
  "callback/field",
  "callback/loading",
  "callback/pool",
  "callback/sanitizers",
  "library/files_linux",
  "library/rebuilt",
  "library/search_linux",
  "library/start_up",
  "lifetime/borrowing",
  "lifetime/children_libraries",
  "lifetime/cost",
  "lifetime/docs",
  "lifetime/docs_examples",
  "lifetime/fields",
  "lifetime/graph",
  "lifetime/leaks",
  "lifetime/linear",
  "lifetime/model",
  "lifetime/parents",
  "lifetime/pressure",
  "memory/foreign",
  "platform/darwin/images",
  "platform/darwin/search",
  "platform/deno_version",
  "platform/restricted",
  "syntax/fuzz",
];

/** What cannot run under emulation, and why. */
const LEFT_OUT: Reasons = {
  ...leftOutOn("linux"),
  ...Object.fromEntries(
    SAME_EVERYWHERE.map((
      name,
    ) => [`tests/${name}_test.ts`, "does not depend on the processor"]),
  ),
  "tests/bench": "is slow to emulate",
  "tests/bindgen": "needs an AArch64 libclang",
  "tests/callback/unwind_libraries_test.ts":
    "needs an AArch64 libpng, libjpeg and Lua",
  "tests/cc": "needs compilers that run on AArch64",
  "tests/cli": "is slow to emulate",
  "tests/debug/budget_test.ts": "is slow to emulate",
  "tests/debug/docs_test.ts": "needs an AArch64 libxml2",
  "tests/endings/table_test.ts": "is slow to emulate",
  "tests/java": "needs an AArch64 JVM",
  "tests/platform/linux/musl_test.ts": "needs an AArch64 musl",
  "tests/syntax/man_pages_test.ts":
    "runs the machine's own groff, gcc and type checker",
  "tests/syntax/static_test.ts": "only runs type checkers",
  "tests/syntax/symbols_linux_test.ts": "preloads libraries into the emulator",
  "tests/package": "installs with the machine's own npm and Deno",
};

await ensurePackages([...TEST_PACKAGES, ...ARM64_PACKAGES]);
const built = buildFixtures("aarch64");
const whole = !namesPaths(Deno.args);
if (whole && !built) Deno.exit(1);
// A named processor: the default one signs pointers, which is slow to emulate.
const emulator = ["qemu-aarch64", "-cpu", "neoverse-n1"];
const passed = await runSuite(
  {
    command: [...emulator, fetchDeno("linux-arm64-glibc")],
    env: { HOLDFAST_TEST_EMULATOR: emulator.join(" ") },
  },
  [...new Set(["--no-check", ...Deno.args])],
  planJobs(Deno.args, LEFT_OUT),
);
Deno.exit(passed ? 0 : 1);
