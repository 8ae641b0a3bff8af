// Compares what `deno check` says of the mistakes in typed/ with their comments.
import { assert, assertEquals } from "@std/assert";
import { denoCommand, fromRoot, runCommand } from "../support/mod.ts";

const EXPECTATION = /^\/\/ @ts-expect-error: (.*)$/gm;

/** Names that would mean nothing to a user. */
const INTERNALS =
  /Phantom|PointsTo|Compatible<|RepresentationOf|Resolved<|InitOf|NamedFields|ParameterInput|\$\d/;

/**
 * Checks programs of typed/ in `project`, where "@holdfast/ffi" must resolve. Those
 * that are `accepted` must have no error.
 */
export async function assertTypeMessages(
  project: string,
  mistaken = "mistakes.ts",
  accepted = ["accepted.ts", "parameters.ts"],
): Promise<void> {
  const read = (name: string) =>
    Deno.readTextFileSync(fromRoot(`tests/package/typed/${name}`));
  const mistakes = read(mistaken);
  for (const name of accepted) {
    Deno.writeTextFileSync(`${project}/${name}`, read(name));
  }
  Deno.writeTextFileSync(
    `${project}/${mistaken}`,
    mistakes.replace(EXPECTATION, ""),
  );
  const { stderr } = await runCommand(
    [...denoCommand(), "check", ...accepted, mistaken],
    { cwd: project, env: { NO_COLOR: "1" }, timeout: 180_000 },
  );
  assertEquals(
    [...stderr.matchAll(/^TS\d+ \[ERROR\]: (.*)$/gm)].map(([, text]) => text),
    [...mistakes.matchAll(EXPECTATION)].map(([, text]) => text),
  );
  assert(!INTERNALS.test(stderr), stderr);
}
