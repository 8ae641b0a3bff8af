// deno task test:arm64 [paths and flags of deno test]: runs the suite on
// AArch64 Linux under qemu-user.
import { buildFixtures } from "./build_fixtures.ts";
import {
  ARM64_PACKAGES,
  ensurePackages,
  TEST_PACKAGES,
} from "./debian_packages.ts";
import { capture, fromRoot, modifiedAt } from "./project.ts";
import { namesPaths, runSuite } from "./run_suite.ts";

/** What cannot run under emulation, and why. */
const LEFT_OUT: Record<string, string> = {
  "tests/bench": "is slow to emulate",
  "tests/bindgen": "needs an AArch64 libclang",
  "tests/cli": "is slow to emulate",
  "tests/java": "needs an AArch64 JVM",
  "tests/syntax/static_test.ts": "only runs type checkers",
  "tests/package": "installs with the machine's own npm and Deno",
};

/** Fetches the AArch64 build of the running Deno version from npm, once. */
function fetchDeno(): string {
  const directory = fromRoot(`build/deno-arm64-${Deno.version.deno}`);
  const binary = `${directory}/deno`;
  if (modifiedAt(binary) !== undefined) return binary;
  Deno.mkdirSync(directory, { recursive: true });
  const cwd = Deno.makeTempDirSync({ dir: directory });
  const tarball = capture([
    "npm",
    "pack",
    "--silent",
    `@deno/linux-arm64-glibc@${Deno.version.deno}`,
  ], { cwd }).trim();
  capture(["tar", "-xzf", tarball], { cwd });
  Deno.chmodSync(`${cwd}/package/deno`, 0o755);
  Deno.renameSync(`${cwd}/package/deno`, binary);
  Deno.removeSync(cwd, { recursive: true });
  return binary;
}

await ensurePackages([...TEST_PACKAGES, ...ARM64_PACKAGES]);
const built = buildFixtures("aarch64");
const args = ["--no-check", ...Deno.args];
if (!namesPaths(Deno.args)) {
  if (!built) Deno.exit(1);
  for (const [path, reason] of Object.entries(LEFT_OUT)) {
    console.error(`Leaving out ${path}: it ${reason}.`);
  }
  args.push(`--ignore=${Object.keys(LEFT_OUT).join(",")}`, "tests");
}
// A named processor: the default one signs pointers, which is slow to emulate.
const emulator = ["qemu-aarch64", "-cpu", "neoverse-n1"];
await runSuite([...emulator, fetchDeno()], args, {
  HOLDFAST_TEST_EMULATOR: emulator.join(" "),
});
