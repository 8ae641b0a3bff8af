// Child processes, for whatever might crash, hang or need other permissions.
import { adapterImportMap } from "../../scripts/import_map.ts";
import { fromRoot } from "../../scripts/project.ts";
import { emulator, isEmulated, tempDirectory } from "./machine.ts";
import { V8_FLAGS } from "./v8.ts";

/** How a child process ended. */
export interface Outcome {
  code: number;
  signal: Deno.Signal | null;
  stdout: string;
  stderr: string;
}

/** How to run a child process. */
export interface RunOptions {
  /** Added to this process's environment. */
  env?: Record<string, string>;
  /** The checkout's root by default. */
  cwd?: string;
  /** In milliseconds: a minute by default, and ten times as long under emulation. */
  timeout?: number;
}

/** The command that starts the Deno under test. */
export function denoCommand(): string[] {
  return [...emulator(), Deno.execPath()];
}

/** Runs a command without input. Rejects if it outlasts its time limit. */
export async function runCommand(
  [command, ...args]: readonly string[],
  { env, cwd = fromRoot(), timeout = 60_000 }: RunOptions = {},
): Promise<Outcome> {
  const child = new Deno.Command(command, {
    args,
    cwd,
    env: { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const limit = isEmulated() ? timeout * 10 : timeout;
  let late = false;
  const timer = setTimeout(() => {
    late = true;
    child.kill("SIGKILL");
  }, limit);
  const output = await child.output().finally(() => clearTimeout(timer));
  const [stdout, stderr] = [output.stdout, output.stderr].map((bytes) =>
    new TextDecoder().decode(bytes)
  );
  if (late) {
    throw new Error(
      `Cannot finish ${command} within ${limit} ms:\n${stdout}${stderr}`,
    );
  }
  return { code: output.code, signal: output.signal, stdout, stderr };
}

/**
 * Runs TypeScript source text, or the file at a URL, in a child Deno. `flags`
 * replace the default `--allow-ffi`. The script can import "@holdfast/ffi",
 * "@std/assert", "test-support", and any file of the checkout as "checkout/...".
 */
export function runScript(
  script: string | URL,
  { flags = ["--allow-ffi"], args = [], ...options }: RunOptions & {
    flags?: readonly string[];
    args?: readonly string[];
  } = {},
): Promise<Outcome> {
  const file = script instanceof URL
    ? script.href
    : `${tempDirectory()}/script.ts`;
  if (typeof script === "string") Deno.writeTextFileSync(file, script);
  const imports = adapterImportMap({
    "test-support": "./tests/support/mod.ts",
    "checkout/": "./",
  });
  return runCommand(
    [
      ...denoCommand(),
      "run",
      "--no-config",
      "--no-lock",
      `--import-map=${imports}`,
      ...flags,
      file,
      ...args,
    ],
    {
      ...options,
      env: { DENO_V8_FLAGS: V8_FLAGS.split("=")[1], ...options.env },
    },
  );
}
