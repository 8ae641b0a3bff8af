// What the test task tells the tests about the machine that they run on.
import { withSlashes } from "../../scripts/project.ts";

/** The command that starts a program of the architecture under test; empty if native. */
export function emulator(): string[] {
  return Deno.env.get("HOLDFAST_TEST_EMULATOR")?.split(" ") ?? [];
}

/** Whether the suite runs under qemu-user, where everything is many times slower. */
export function isEmulated(): boolean {
  return emulator().length > 0;
}

/** A new empty directory outside the checkout, which the test task removes. */
export function tempDirectory(): string {
  const dir = Deno.env.get("HOLDFAST_TEST_TEMP");
  // The real path has a drive on Windows, and is the one that macOS reports.
  return withSlashes(Deno.realPathSync(Deno.makeTempDirSync({ dir })));
}
