/**
 * Finds the C compiler, and runs it. Nothing goes through a shell.
 *
 * @module
 */

import { readVariable } from "../platform/system_file.ts";
import { hasFullAccess } from "../platform/system_function.ts";
import { tools } from "../platform/tools.ts";
import { CompileError, notCapable } from "./error.ts";

/** The languages that can be compiled. */
export type Language = "c" | "c++";

/** A compiler that runs. */
export interface Compiler {
  /** The program, and the arguments that `CC` has after it. */
  readonly command: readonly string[];
  /** What it builds for, such as `x86_64-linux-gnu`. */
  readonly target: string;
}

/** How a compiler ended. */
export interface Outcome {
  readonly success: boolean;
  readonly output: string;
  readonly message: string;
}

const USUAL = { "c": ["gcc", "clang", "cc"], "c++": ["g++", "clang++", "c++"] };

/** The compiler that the user has chosen, or else the first of the usual ones. */
export async function findCompiler(language: Language): Promise<Compiler> {
  const variable = [...language === "c++" ? ["CXX"] : [], "CC"]
    .find((name) => variableOf(name) !== "");
  const chosen = variable && variableOf(variable);
  // The variable may be a path with spaces, or a command such as "ccache gcc".
  const commands = chosen
    ? [[chosen], wordsOf(chosen)]
    : [...new Set([...USUAL[language], ...USUAL.c])].map((name) => [name]);
  let refusal: Error | undefined;
  for (const command of commands) {
    try {
      const { success, output, message } = await run(command, ["-dumpmachine"]);
      if (success) return { command, target: output.trim() };
      if (!chosen) continue;
      throw new CompileError(
        `Cannot compile: ${variable} is ${chosen}, which does not work as gcc or clang does. It says:\n${message}`,
      );
    } catch (error) {
      if (error instanceof CompileError) throw error;
      if (error instanceof Deno.errors.NotCapable) refusal ??= error;
    }
  }
  if (refusal !== undefined) {
    const name = chosen ? commands[1][0] : commands[0][0];
    throw notCapable("run the compiler", `--allow-run=${name}`, refusal);
  }
  throw new CompileError(
    chosen
      ? `Cannot compile: ${variable} is ${chosen}, which was not found; correct it, or unset it to use gcc or clang`
      : `Cannot compile: there is no gcc or clang on the PATH; ${tools.compilerRemedy}, or set CC`,
  );
}

/** Runs a compiler, with `input` as its standard input. */
export async function run(
  [program, ...first]: readonly string[],
  args: readonly string[],
  input?: string,
): Promise<Outcome> {
  const child = new Deno.Command(program, {
    args: [...first, ...args],
    // Bindgen reads the messages, so they must not be translated.
    env: { LANGUAGE: "C" },
    stdin: input === undefined ? "null" : "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const [{ success, stdout, stderr, signal }] = await Promise.all([
    child.output(),
    // A compiler that refuses its flags stops reading, and its message says why.
    input !== undefined &&
    new Blob([input]).stream().pipeTo(child.stdin).catch(() => {}),
  ]);
  const decoder = new TextDecoder(), output = decoder.decode(stdout);
  const message = (decoder.decode(stderr) + output).trimEnd();
  return {
    success,
    output,
    message: message || `(ended by ${signal ?? "an error"})`,
  };
}

/** A variable of the environment; "" if it is not set. */
function variableOf(variable: string): string {
  const { state } = Deno.permissions.querySync({ name: "env", variable });
  // A program that calls C may ask libc, unless the user has said no.
  if (state === "prompt" && hasFullAccess()) {
    return readVariable(variable).trim();
  }
  try {
    return Deno.env.get(variable)?.trim() ?? "";
  } catch (error) {
    throw notCapable("find the compiler", "--allow-env=CC,CXX", error as Error);
  }
}

function wordsOf(command: string): string[] {
  return Array.from(
    command.matchAll(/"([^"]*)"|'([^']*)'|\S+/g),
    ([word, double, single]) => double ?? single ?? word,
  );
}
