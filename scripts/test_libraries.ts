// deno task test:libraries [names]: does for each program in examples/libraries what
// a new user would: installs its packages, generates its bindings, checks and runs it.
// With --debug, each program runs with @holdfast/ffi/debug loaded.
import { ensurePackages } from "./debian_packages.ts";
import { fromRoot, ROOT_URL, run } from "./project.ts";

const EXAMPLES = fromRoot("examples/libraries");
const TIME_LIMIT_MS = 600_000;
const PRELOAD = Deno.args.includes("--debug")
  ? ["--preload", fromRoot("src/debug/mod.ts")]
  : [];

/** The words of a program's `// key: ...` line. */
function setting(name: string, key: string): string[] {
  const text = Deno.readTextFileSync(`${EXAMPLES}/${name}.ts`);
  const line = new RegExp(`^// ${key}: (.*)`, "m").exec(text);
  if (line === null) throw new Error(`${name}.ts has no line "// ${key}: ..."`);
  return line[1].split(" ");
}

/** Runs Deno in `cwd`, and says how that went. */
async function step(
  what: string,
  cwd: string,
  args: string[],
): Promise<boolean> {
  const start = performance.now();
  const signal = AbortSignal.timeout(TIME_LIMIT_MS);
  const passed = await run([Deno.execPath(), ...args], { cwd, signal });
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(`${passed ? "ok  " : "FAIL"} ${what} (${seconds} s)`);
  return passed;
}

async function generateAndRun(name: string, folder: string): Promise<boolean> {
  Deno.mkdirSync(folder);
  Deno.copyFileSync(`${EXAMPLES}/${name}.ts`, `${folder}/main.ts`);
  return await step(`generate ${name}`, folder, [
    "run",
    "--allow-all",
    fromRoot("src/cli/mod.ts"),
    "bindgen",
    "--quiet",
    "--output=bindings.ts",
    ...setting(name, "bindgen"),
  ]) && await step(`run ${name}`, folder, [
    "run",
    "--allow-ffi",
    "--allow-read=.",
    "--allow-write=.",
    ...PRELOAD,
    "main.ts",
  ]);
}

const chosen = Deno.args.filter((arg) => arg !== "--debug");
const names = chosen.length > 0
  ? chosen
  : Array.from(Deno.readDirSync(EXAMPLES), ({ name }) => name)
    .filter((file) => file.endsWith(".ts")).map((file) => file.slice(0, -3))
    .sort();
await ensurePackages([
  "libclang-dev",
  "pkg-config",
  ...names.flatMap((name) => setting(name, "packages")),
]);

const project = Deno.makeTempDirSync({ prefix: "holdfast-libraries-" });
try {
  const imports = { "@holdfast/ffi": new URL("mod.ts", ROOT_URL) };
  Deno.writeTextFileSync(`${project}/deno.json`, JSON.stringify({ imports }));
  const results: boolean[] = [];
  for (const name of names) {
    results.push(await generateAndRun(name, `${project}/${name}`));
  }
  // All at once, so that Holdfast's own source is checked only once.
  results.push(await step("type-check", project, ["check", "--quiet", "."]));
  if (results.includes(false)) Deno.exitCode = 1;
} finally {
  Deno.removeSync(project, { recursive: true });
}
