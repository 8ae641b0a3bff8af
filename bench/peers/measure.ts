// Warms the contestants up and times them in turns.
import type { Contestant } from "./contestants.ts";
import { WORKSPACE } from "./inputs.ts";
import type { Row } from "./rows.ts";
import { type Runner, startWorker, wholeProcesses } from "./runner.ts";
import { makeTree } from "./tree.ts";

/** Median nanoseconds a step, by contestant. */
export type Times = Readonly<Record<string, number | undefined>>;

/** The times of each row that was run. */
export type Results = ReadonlyMap<Row, Times>;

/** How long to measure. */
export interface Effort {
  /** Fresh processes for each contestant: compiled code varies between them. */
  readonly processes: number;
  /** Samples from each process. */
  readonly rounds: number;
  /** Takes the least of many short samples. It hides a busy machine, and garbage collection. */
  readonly fastest: boolean;
}

const SAMPLE_NS = 10e6;
const SHORT_SAMPLES = 10;
const WARM_UP_NS = 250e6;

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** Runs until the code is optimised, and returns the count that fills a sample. */
async function warmUp(runner: Runner, row: Row): Promise<number> {
  // The first run of a script fills the caches; the first step sets up.
  await runner.time(1);
  let count = 1;
  for (let spent = 0; spent < WARM_UP_NS;) {
    const time = await runner.time(count);
    spent += time;
    if (row.kind === "process") break;
    if (time < SAMPLE_NS * 0.7) count *= 2;
  }
  return count;
}

/** Times one row. Only one contestant runs at any moment. */
export async function measure(
  row: Row,
  contestants: readonly Contestant[],
  { processes, rounds, fastest }: Effort,
): Promise<Times> {
  if (row.id === "walk") makeTree(WORKSPACE);
  const isCold = row.kind === "process";
  const model = row.model();
  const entrants = contestants.flatMap(
    (contestant) => {
      const command = contestant.command(row);
      const samples: number[] = [];
      return command ? [{ id: contestant.id, command, samples }] : [];
    },
  );

  for (let process = 0; process < processes; process++) {
    await using stack = new AsyncDisposableStack();
    const turns: (() => Promise<void>)[] = [];
    for (const { command, samples } of entrants) {
      const start = isCold ? wholeProcesses : startWorker;
      const runner = stack.use(start(command, model));
      const count = await warmUp(runner, row);
      const parts = fastest ? Math.min(count, SHORT_SAMPLES) : 1;
      const steps = Math.ceil(count / parts);
      turns.push(async () => {
        for (let i = 0; i < parts; i++) {
          samples.push(await runner.time(steps) / steps);
        }
      });
    }
    for (let round = 0; round < rounds; round++) {
      // Each round starts with another contestant.
      for (let i = 0; i < turns.length; i++) {
        await turns[(round + i) % turns.length]();
      }
    }
  }
  return Object.fromEntries(
    entrants.map((
      { id, samples },
    ) => [id, fastest ? Math.min(...samples) : median(samples)]),
  );
}
