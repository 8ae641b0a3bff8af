// Runs the cases of programs/crashes.ts, and checks their reports.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { runScript, WINDOWS } from "../support/mod.ts";

const PROGRAM = new URL("programs/crashes.ts", import.meta.url);

const WINDOWS_CODES: Record<string, number> = {
  SIGSEGV: 0xc0000005,
  SIGILL: 0xc000001d,
  SIGFPE: 0xc0000094,
  overflow: 0xc00000fd,
  SIGABRT: 3,
};

/** What `__builtin_trap` raises. */
export const TRAP = Deno.build.arch === "aarch64" ? "SIGTRAP" : "SIGILL";

/** The pattern of the place in the program that has the comment `mark`. */
export function lineOf(mark: string): string {
  const index = Deno.readTextFileSync(PROGRAM).split("\n")
    .findIndex((line) => line.endsWith(`// ${mark}`));
  assert(index >= 0, `no line is marked ${mark}`);
  return `\\S+/crashes\\.ts:${index + 1}:\\d+`;
}

/** Runs a case, checks how it ends and its report's first sentence, and gives the report. */
export async function crash(
  name: string,
  ending: string,
  sentence: string,
): Promise<string> {
  // Deno needs permission to read a Worker's module.
  const flags = ["--allow-ffi", ...name === "worker" ? ["--allow-read"] : []];
  const { code, signal, stderr } = await runScript(PROGRAM, {
    args: [name],
    flags,
  });
  const expected = ending === "overflow" ? "SIGSEGV" : ending;
  if (WINDOWS) assertEquals(code >>> 0, WINDOWS_CODES[ending], stderr);
  else assertEquals(signal, expected, stderr);
  assertMatch(stderr, new RegExp(`^Holdfast: ${sentence}\\.$`, "m"));
  assertMatch(stderr, new RegExp(`Signal: .*${expected}`));
  assertEquals(stderr.match(/^Holdfast:/gm)?.length, 1, stderr);
  assertEquals(stderr.match(/\/src\/|ext:|holdfast-|panicked/), null, stderr);
  return stderr;
}
