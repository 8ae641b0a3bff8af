// For tests on Linux that need Deno for Windows.
import { windowsDeno, windowsPath } from "../../scripts/windows_deno.ts";
import { type Outcome, runCommand, type RunOptions } from "./process.ts";

export { windowsPath };

/** Runs Deno for Windows under Wine. Absolute paths in `args` come from `windowsPath`. */
export async function runWindowsDeno(
  args: readonly string[],
  options: RunOptions = {},
): Promise<Outcome> {
  const { command, env } = await windowsDeno();
  return runCommand([...command, ...args], {
    ...options,
    env: { ...env, ...options.env },
  });
}
