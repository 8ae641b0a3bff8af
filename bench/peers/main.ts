// deno task bench:peers: the same C functions through Holdfast and its peers.
import { parseArgs } from "node:util";
import { capture, fromRoot } from "../../scripts/project.ts";
import { drawChart } from "./chart.ts";
import { CONTESTANTS } from "./contestants.ts";
import { measure, type Times } from "./measure.ts";
import { formatTime } from "../page.ts";
import { writePage } from "./report.ts";
import { type Row, ROWS } from "./rows.ts";
import { judgeTargets } from "./targets.ts";
import { prepareWorkspace } from "./workspace.ts";

const USAGE = `Usage: deno task bench:peers [name...] [options]

Names choose rows and contestants; the start of a name will do.
  rows:        ${ROWS.map(({ id }) => id).join(" ")}
  contestants: ${CONTESTANTS.map(({ id }) => id).join(" ")}

  --rounds N     samples from each process (15)
  --processes N  fresh processes for each contestant (1; 3 with --write)
  --fastest      the least of many short samples, for tuning on a busy machine
  --write        run everything; update docs/benchmarks.md and docs/benchmark.svg`;

function fail(message: string): never {
  console.error(`${message}\n\n${USAGE}`);
  Deno.exit(2);
}

function parseCount(name: string, text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  fail(`Cannot use --${name} ${text}: it needs a positive integer`);
}

const { values: options, positionals: names } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "15" },
    processes: { type: "string" },
    fastest: { type: "boolean", default: false },
    write: { type: "boolean" },
    help: { type: "boolean" },
  },
});
if (options.help) {
  console.log(USAGE);
  Deno.exit(0);
}
if (options.write && (names.length > 0 || options.fastest)) {
  fail("Cannot use --write with names or --fastest: it needs every median");
}

const ids = [...ROWS, ...CONTESTANTS].map(({ id }) => id);
const chosen = names.flatMap((name) => {
  const matches = ids.includes(name)
    ? [name]
    : ids.filter((id) => id.startsWith(name));
  return matches.length > 0 ? matches : fail(`Cannot find ${name}`);
});

function choose<T extends { id: string }>(all: readonly T[]): readonly T[] {
  const some = all.filter(({ id }) => chosen.includes(id));
  return some.length > 0 ? some : all;
}

function printLine(first: string, cells: string[]): void {
  console.log(
    first.padEnd(19) + cells.map((cell) => cell.padStart(12)).join(""),
  );
}

const contestants = choose(CONTESTANTS);
const effort = {
  fastest: options.fastest,
  rounds: parseCount("rounds", options.rounds),
  processes: parseCount(
    "processes",
    options.processes ?? (options.write ? "3" : "1"),
  ),
};

await prepareWorkspace();
printLine("", contestants.map(({ id }) => id));
const results = new Map<Row, Times>();
for (const row of choose(ROWS)) {
  const times = await measure(row, contestants, effort);
  results.set(row, times);
  printLine(row.id, contestants.map(({ id }) => formatTime(times[id])));
}

for (const { target, figure, met, partial } of judgeTargets(results)) {
  const scope = partial ? " (of the rows run)" : "";
  console.log(`\n${met ? "met   " : "MISSED"} ${target}${scope}`);
  for (const part of figure.split("; ")) console.log(`         ${part}`);
}

if (options.write) {
  const chart = fromRoot("docs/benchmark.svg");
  Deno.writeTextFileSync(chart, drawChart(results));
  capture([Deno.execPath(), "fmt", "--permit-no-files", chart]);
  writePage(results, effort);
}
