// deno task bench:report: runs the per-call benchmarks several times, writes the
// table in docs/benchmarks.md, and names each way that misses its target. With
// --wine it does so for the calling convention, on Deno for Windows.
import { buildFixtures } from "../scripts/build_fixtures.ts";
import { capture, fromRoot } from "../scripts/project.ts";
import { windowsDeno } from "../scripts/windows_deno.ts";
import {
  describeMachine,
  formatTime,
  markdownTable,
  writeSection,
} from "./page.ts";
import { CALLS } from "./support.ts";

const WINE = Deno.args.includes("--wine");
const RUNS = WINE ? 3 : 7;
const FILES = WINE
  ? ["convention"]
  : ["holders", "convention", "callbacks", "declaring", "java"];

/** The least speed, as a multiple of the baseline's, that a way should reach. */
const TARGETS: Record<string, number> = {
  "add: holdfast": 1 / 1.25,
  "reused out-parameter: holdfast": 1.5,
  "index: holdfast": 1.5,
  "new out-parameter: holdfast": 10,
  "typed array and size: holdfast": 4,
  "12-byte string: holdfast": 10,
  "returned pointer: holdfast": 3,
  "two 16-byte struct arguments: holdfast": 10,
  "16-byte struct result: holdfast": 20,
  "24-byte struct result: holdfast": 20,
  "function pointer: holdfast": 50,
  "variadic and errno: holdfast, variadic": 1 / 2,
  "variadic and errno: holdfast, errno": 1 / 2,
  "inferred extras: holdfast, bigint": 1 / 3,
  "inferred extras: holdfast, cast": 1 / 3,
  "checked format: holdfast": 1 / 3,
  "checked format: holdfast, one of many formats": 1 / 3,
  "callback round trip: holdfast, stored": 1 / 1.2,
  "callback round trip: holdfast, plain function": 1 / 1.5,
  "qsort, an element: holdfast": 1,
  "nonblocking call: holdfast": 1 / 1.2,
  "nonblocking call: holdfast, NativeThread": 1,
  "nonblocking call, 1,000 in flight: holdfast, NativeThread": 10,
  "64-bit arguments as numbers: Deno's table": 4,
  "64-bit arguments as large numbers: Deno's table": 4,
  "dynamic add: library.call": 5,
  "dynamic string and intOut: library.call": 5,
  "Java static int: Holdfast": 10,
};

/** One entry of `deno bench --json`. */
interface Bench {
  group: string;
  name: string;
  baseline: boolean;
  results: [{ ok: { avg: number; min: number } }];
}

/** One way's times, and its speed against the baseline of the same run. */
interface Samples {
  group: string;
  times: number[];
  speeds: number[];
}

function median(values: number[]): number {
  return values.toSorted((a, b): number => a - b)[values.length >> 1];
}

const { command, env } = WINE
  ? await windowsDeno()
  : { command: [Deno.execPath()], env: {} };
if (WINE && !buildFixtures("x86_64", "windows")) Deno.exit(1);

const ways = new Map<string, Samples>();
for (let run = 1; run <= RUNS; run++) {
  for (const file of FILES) {
    console.error(`run ${run} of ${RUNS}: ${file}`);
    const output = capture(
      [
        ...command,
        "bench",
        "-A",
        "--no-check",
        // The lock file would have Deno for Windows download its own bundler.
        "--no-lock",
        "--json",
        `bench/${file}_bench.ts`,
      ],
      { cwd: fromRoot(""), env },
    );
    let baseline = NaN;
    for (const bench of JSON.parse(output).benches as Bench[]) {
      const { group, name, results: [{ ok }] } = bench;
      const time = WINE ? ok.min : ok.avg;
      if (bench.baseline) baseline = time;
      if (!ways.has(name)) ways.set(name, { group, times: [], speeds: [] });
      ways.get(name)!.times.push(time / CALLS);
      ways.get(name)!.speeds.push(baseline / time);
    }
  }
}

const unmeasured = Object.keys(TARGETS).filter((name): boolean =>
  !ways.has(name)
);
if (!WINE && unmeasured.length > 0) {
  throw new Error(`Cannot find the benchmarks ${unmeasured.join("; ")}`);
}

const times = (ratio: number): string =>
  `${ratio.toFixed(ratio < 10 ? 2 : 1)}x`;
let previous: string | undefined;
const rows = [...ways].map(([name, samples]): string[] => {
  const { group } = samples,
    speed = median(samples.speeds),
    target = TARGETS[name];
  if (speed < target) {
    console.error(`Missed ${name}: ${times(speed)}, not ${times(target)}`);
  }
  const first = group !== previous;
  previous = group;
  return [
    first ? group : "",
    name.slice(group.length + 2),
    formatTime(median(samples.times)),
    first ? "" : times(speed),
  ];
});
const table = markdownTable([
  ["Case", "Way", "Time", "Speed"],
  ...rows,
], 2);
console.log(table);
writeSection(WINE ? "wine" : "calls", [
  `Medians of ${RUNS} runs on ${describeMachine()}, with Deno ${Deno.version.deno}${
    WINE ? " for Windows under Wine" : ""
  }.`,
  table,
]);
