// Compares what `deno check` says of typed/mistakes.ts with that file's comments.
import { assert, assertEquals } from "@std/assert";
import { denoCommand, fromRoot, runCommand } from "../support/mod.ts";

const EXPECTATION = /^\/\/ @ts-expect-error: (.*)$/gm;

/** Names that would mean nothing to a user. */
const INTERNALS =
  /Phantom|PointsTo|Compatible<|RepresentationOf|Resolved<|InitOf|NamedFields|ParameterInput|\$\d/;

/** Checks the programs of typed/ in `project`, where "@holdfast/ffi" must resolve. */
export async function assertTypeMessages(project: string): Promise<void> {
  const read = (name: string) =>
    Deno.readTextFileSync(fromRoot(`tests/package/typed/${name}`));
  const mistakes = read("mistakes.ts");
  Deno.writeTextFileSync(`${project}/accepted.ts`, read("accepted.ts"));
  Deno.writeTextFileSync(
    `${project}/mistakes.ts`,
    mistakes.replace(EXPECTATION, ""),
  );
  const { stderr } = await runCommand(
    [...denoCommand(), "check", "accepted.ts", "mistakes.ts"],
    { cwd: project, env: { NO_COLOR: "1" }, timeout: 180_000 },
  );
  assertEquals(
    [...stderr.matchAll(/^TS\d+ \[ERROR\]: (.*)$/gm)].map(([, text]) => text),
    [...mistakes.matchAll(EXPECTATION)].map(([, text]) => text),
  );
  assert(!INTERNALS.test(stderr), stderr);
}
