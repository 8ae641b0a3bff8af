// Where things are in the checkout, and how to run a tool there.
import { fileURLToPath } from "node:url";
import { isUnderWine, outputOnHost } from "./wine_host.ts";

/** The checkout's root directory. */
export const ROOT_URL: URL = new URL("../", import.meta.url);

/** `path` with forward slashes, which Windows takes too and which need no escape in source text. */
export function withSlashes(path: string): string {
  return Deno.build.os === "windows" ? path.replaceAll("\\", "/") : path;
}

/** The absolute path of `path`, which is relative to the checkout. */
export function fromRoot(path = "."): string {
  return withSlashes(fileURLToPath(new URL(path, ROOT_URL)));
}

/** When `path` was last changed, in milliseconds; undefined if it is missing. */
export function modifiedAt(path: string): number | undefined {
  try {
    return Deno.statSync(path).mtime?.getTime() ?? 0;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

/** Runs a command on this terminal and returns whether it succeeded. */
export async function run(
  [command, ...args]: string[],
  options: Deno.CommandOptions = {},
): Promise<boolean> {
  const child = new Deno.Command(command, {
    args,
    cwd: fromRoot(),
    ...options,
  });
  return (await child.spawn().status).success;
}

/**
 * Runs a tool and returns its output; throws with its errors if it fails.
 * Under Wine, a tool that is no `.exe` is the Linux machine's.
 */
export function capture(
  [command, ...args]: string[],
  options: Deno.CommandOptions = {},
): string {
  const { success, stdout, stderr } = isUnderWine() && !command.endsWith(".exe")
    ? outputOnHost([command, ...args], options)
    : new Deno.Command(command, { args, ...options }).outputSync();
  const decoder = new TextDecoder();
  if (success) return decoder.decode(stdout);
  throw new Error(
    `Cannot run ${[command, ...args].join(" ")}:\n${decoder.decode(stdout)}${
      decoder.decode(stderr)
    }`,
  );
}
