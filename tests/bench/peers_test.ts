import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { beforeAll, describe, it } from "@std/testing/bdd";
import { drawChart } from "../../bench/peers/chart.ts";
import { repeat } from "../../bench/peers/inputs.ts";
import { ROWS } from "../../bench/peers/rows.ts";
import { startWorker } from "../../bench/peers/runner.ts";
import { judgeTargets } from "../../bench/peers/targets.ts";
import { makeTree } from "../../bench/peers/tree.ts";
import { fromRoot } from "../../scripts/project.ts";
import { denoCommand, runScript, tempDirectory } from "../support/mod.ts";

const row = (id: string) => ROWS.find((row) => row.id === id)!;

describe("the Deno contestants", () => {
  // 9,000 steps reach every character of every short text.
  const runs = ROWS.filter(({ kind }) => kind !== "process").map((
    { id, kind },
  ) => ({ id, count: kind === "call" ? 9000 : 1 }));
  let cwd: string;
  beforeAll(() => makeTree(cwd = tempDirectory()));

  for (const module of ["holdfast", "raw", "tuned"]) {
    it(`${module} gives the model's checksum on every row`, async () => {
      const { stdout, stderr } = await runScript(
        `import { entries } from "checkout/bench/peers/contestants/${module}.ts";
        import { repeat } from "checkout/bench/peers/inputs.ts";
        for (const { id, count } of ${JSON.stringify(runs)}) {
          console.log(id, repeat(entries[id](), count));
        }`,
        { cwd },
      );
      assertEquals(stderr, "");
      assertEquals(
        stdout.trim().split("\n"),
        runs.map(({ id, count }) => `${id} ${repeat(row(id).model(), count)}`),
      );
    });
  }
});

describe("the runner", () => {
  const start = (model: string) =>
    startWorker(
      [
        ...denoCommand(),
        "run",
        "--allow-all",
        "--no-config",
        fromRoot("bench/peers/worker.ts"),
        "raw",
        "scalar",
      ],
      row(model).model(),
      fromRoot(),
    );

  it("times right answers", async () => {
    await using runner = start("scalar");
    assert(await runner.time(1000) > 0);
  });

  it("refuses wrong answers", async () => {
    await using runner = start("out");
    await assertRejects(() => runner.time(3), Error, "it gave 3, not 9");
  });
});

describe("the report", () => {
  const results = new Map([
    [row("scalar"), { holdfast: 10, tuned: 9, "koffi-deno": 160, bun: 1 }],
    [row("pointer"), { holdfast: 30, tuned: 20, "koffi-deno": 30, bun: 15 }],
    [row("sqlite"), { holdfast: 2e8, bun: 2.5e8, c: 1.6e8 }],
  ]);

  it("judges each target on the rows that it covers", () => {
    assertEquals(
      judgeTargets(results).map(({ met, figure }) => [met, figure]),
      [
        [true, "1.50x (Returned pointer)"],
        [true, "0.80x (SQLite, 100,000 rows)"],
        [false, "1.25x (SQLite, 100,000 rows)"],
        [false, "4.00x"],
      ],
    );
  });

  it("draws bars in proportion to the times", () => {
    const chart = drawChart(new Map([[row("out"), { holdfast: 5, raw: 10 }]]));
    const [ours, theirs] = Array.from(
      chart.matchAll(/<rect y="\d+" width="(\d+)"/g),
      ([, width]) => Number(width),
    );
    assertEquals(2 * ours, theirs);
    assertStringIncludes(chart, ">5.0 ns<");
  });
});
