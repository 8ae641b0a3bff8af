import { fileURLToPath } from "node:url";
import { denoCommand, runCommand } from "../support/mod.ts";

/** The command that gives a file of programs/ to `deno run`, or to another subcommand. */
export function commandFor(file: string, how: readonly string[] = ["run"]) {
  const path = fileURLToPath(new URL(`programs/${file}`, import.meta.url));
  const flags = ["--no-config", "--no-lock", "--no-check", "--quiet", "-A"];
  return [...denoCommand(), ...how, ...flags, path];
}

/** Runs a file of programs/ to its end. `lines` are those of its standard output. */
export async function runProgram(
  file: string,
  args: readonly string[],
  how: readonly string[] = ["run"],
) {
  const { code, signal, stdout, stderr } = await runCommand(
    [...commandFor(file, how), ...how[0] === "test" ? ["--"] : [], ...args],
    { timeout: 30_000 },
  );
  return {
    end: signal ?? code,
    lines: stdout.match(/[^\r\n]+/g) ?? [],
    stderr,
  };
}
