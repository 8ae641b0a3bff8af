// Runs the cases of programs/memory.ts.
import { type Outcome, runScript } from "../support/mod.ts";

const PROGRAM = new URL("programs/memory.ts", import.meta.url);

/** Runs a case. In what it prints, each place in the program becomes its line's comment. */
export async function run(name: string): Promise<Outcome> {
  const lines = Deno.readTextFileSync(PROGRAM).split("\n");
  const mark = (text: string) =>
    text.replace(
      /[^\s(]*memory\.ts:(\d+):\d+/g,
      (_, line) => `<${lines[line - 1].split("// ")[1] ?? "here"}>`,
    );
  const outcome = await runScript(PROGRAM, { args: [name] });
  return {
    ...outcome,
    stdout: mark(outcome.stdout),
    stderr: mark(outcome.stderr),
  };
}
