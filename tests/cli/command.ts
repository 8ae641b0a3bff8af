// Runs the holdfast command. Always in a child: libclang takes over signals.
import { assert, assertEquals } from "@std/assert";
import {
  denoCommand,
  fromRoot,
  type Outcome,
  runCommand,
  type RunOptions,
} from "../support/mod.ts";

export function holdfast(
  args: string[],
  { flags = ["--allow-all"], ...options }: RunOptions & { flags?: string[] } =
    {},
): Promise<Outcome> {
  const entry = fromRoot("src/cli/mod.ts");
  return runCommand(
    [...denoCommand(), "run", "--no-config", ...flags, entry, ...args],
    options,
  );
}

/** Asserts a failure with this code and a message on standard error alone. */
export function assertFailure(outcome: Outcome, code: number, message: string) {
  assert(outcome.stderr.includes(message), outcome.stderr);
  assertEquals([outcome.code, outcome.stdout], [code, ""]);
  assert(!/^\s+at |Uncaught/m.test(outcome.stderr), outcome.stderr);
}
