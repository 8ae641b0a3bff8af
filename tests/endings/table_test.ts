// Every way to end, with everything that can be under way. docs/callbacks.md has the table.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { tempDirectory } from "../support/mod.ts";
import type { Ending } from "./programs/cell.ts";
import type { UnderWay } from "./programs/under_way.ts";
import { runProgram } from "./run.ts";

/** Each ending's exit code, and whether the process goes on after it. */
const ENDINGS: Record<Ending, { code: number; goesOn?: true }> = {
  "the script ends": { code: 0 },
  "the script throws": { code: 1 },
  "Deno.exit": { code: 3 },
  "process.exit": { code: 4 },
  "a test fails": { code: 1 },
  "a web Worker is terminated": { code: 0, goesOn: true },
  "a node:worker_threads Worker is terminated": { code: 0, goesOn: true },
  "--watch restarts": { code: 5, goesOn: true },
};

const WORKED = "thread: worked", GOT_ZERO = "thread: got zero";

/** What C says, in order. */
const UNDER_WAY: Record<UnderWay, string[]> = {
  "a nonblocking call": [WORKED],
  "a nonblocking call on what fields point to": [WORKED],
  "a nonblocking call that waits in a callback": [GOT_ZERO],
  "a NativeThread's call": [WORKED],
  "a NativeThread's call that waits in a callback": [GOT_ZERO],
  "a library's thread that waits in a callback": [GOT_ZERO],
  "an atexit handler that calls back": ["got zero"],
  "a destructor that calls back": ["got zero"],
  "an atexit handler that joins a waiting thread": [GOT_ZERO, "joined"],
  "a destructor that joins a waiting thread": [GOT_ZERO, "joined"],
  "a release that waits for a nonblocking call": [WORKED],
  "a release that waits for a NativeThread": [WORKED],
};

async function checkCell(ending: Ending, underWay: UnderWay) {
  const scratch = `${tempDirectory()}/watched`;
  Deno.writeTextFileSync(scratch, "");
  const how = ending === "a test fails"
    ? ["test"]
    : ending === "--watch restarts"
    ? ["run", `--watch=${scratch}`, "--no-clear-screen"]
    : ["run"];
  const { end, lines, stderr } = await runProgram(
    "cell.ts",
    [ending, underWay, scratch],
    how,
  );
  const { code, goesOn } = ENDINGS[ending];
  const expected = [...UNDER_WAY[underWay]];
  if (ending === "the script ends" && underWay.startsWith("a release")) {
    expected.push("released");
  }
  // An exit stops a thread that nothing waits for, and on Windows every thread.
  const mayBeStopped = !goesOn &&
    (Deno.build.os === "windows" || underWay.startsWith("a library's thread"));
  const counts = (line: string) =>
    !(mayBeStopped && line.startsWith("thread:"));
  // The test runner has lines of its own, and may have begun one.
  const said = lines.flatMap((line) =>
    line.match(/(thread: .*|got zero|got an answer|joined|released.*)$/g) ?? []
  );
  assertEquals(
    { end, said: said.filter(counts) },
    { end: code, said: expected.filter(counts) },
    stderr,
  );
  // On a slow machine, an ending can take long enough to be reported as a deadlock.
  if (code !== 1) assertEquals(stderr.replace(/^Holdfast: a C .*\s+/, ""), "");
  else assert(`${lines}${stderr}`.includes("the end"), stderr);
}

/** Most of a cell's time is spent waiting, so a few run at once. */
const AT_ONCE = 3;

for (const ending of Object.keys(ENDINGS) as Ending[]) {
  describe(`when ${ending}`, () => {
    const rows = Object.keys(UNDER_WAY) as UnderWay[];
    const checks: Promise<void>[] = [];
    rows.forEach((underWay, row) => {
      it(`all is clean with ${underWay}`, async () => {
        if (row % AT_ONCE === 0) {
          const group = rows.slice(row, row + AT_ONCE);
          group.forEach((each, i) => checks[row + i] = checkCell(ending, each));
          await Promise.allSettled(checks);
        }
        await (checks[row] ?? checkCell(ending, underWay));
      });
    });
  });
}
