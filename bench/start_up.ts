// deno run -A bench/start_up.ts: what a script pays once, each in a new process.
// `deno bench` cannot time these, as it warms the code up first.
import { runScript } from "../tests/support/process.ts";
import { largeTable } from "../tests/syntax/large_table.ts";
import { denoCheck, typescriptCheck } from "../tests/syntax/type_checkers.ts";
import {
  DENO_TABLE,
  FUNCTIONS,
  LARGE_LIBRARY,
  PROTOTYPES,
} from "./large_library.ts";

const RUNS = 9;
const CHECKED_PROTOTYPES = 200;
const OURS = '(await import("@holdfast/ffi")).dlopen';

function median(values: number[]): number {
  const sorted = values.toSorted((a, b): number => a - b);
  return Number(sorted[sorted.length >> 1].toFixed(1));
}

/** The milliseconds that importing, opening and the first call take. */
async function timeOpening(
  dlopen: string,
  table: object,
): Promise<Record<string, number>> {
  const script = `
    const table = ${JSON.stringify(table)};
    const start = performance.now();
    const dlopen = ${dlopen};
    const imported = performance.now();
    const { symbols } = dlopen(${JSON.stringify(LARGE_LIBRARY)}, table);
    const opened = performance.now();
    if (symbols.function_7(null, 0, 0n) !== 7) throw new Error("wrong result");
    console.log(imported - start, opened - imported, performance.now() - opened);`;
  const runs: number[][] = [];
  for (let run = 0; run < RUNS; run++) {
    const { stdout, stderr } = await runScript(script);
    if (stdout === "") throw new Error(stderr);
    runs.push(stdout.split(" ").map(Number));
  }
  return Object.fromEntries(
    ["import", "open", "first call"].map((
      step,
      i,
    ) => [step, median(runs.map((run): number => run[i]))]),
  );
}

/** The seconds that a checker takes, with no cache, for a table of prototypes. */
async function timeChecking(
  check: (source: string) => Promise<string>,
): Promise<Record<string, number>> {
  const seconds: Record<string, number> = {};
  for (const count of [0, CHECKED_PROTOTYPES]) {
    const runs: number[] = [];
    for (let run = 0; run < 3; run++) {
      const start = performance.now();
      const complaints = await check(largeTable(count));
      if (complaints !== "") throw new Error(complaints);
      runs.push((performance.now() - start) / 1000);
    }
    seconds[`${count} prototypes`] = median(runs);
  }
  return seconds;
}

console.log(`Opening a table of ${FUNCTIONS} functions, median ms:`);
console.table({
  "Deno.dlopen": await timeOpening("Deno.dlopen", DENO_TABLE),
  "Deno's table": await timeOpening(OURS, DENO_TABLE),
  prototypes: await timeOpening(OURS, PROTOTYPES),
});
console.log("Type-checking a program and the library's own source, median s:");
console.table({
  "deno check": await timeChecking(denoCheck),
  tsc: await timeChecking(typescriptCheck),
});
