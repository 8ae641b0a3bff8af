// deno run -A bench/type_checking.ts: what a table of prototypes costs the type checkers.
import { largeTable } from "../tests/syntax/large_table.ts";
import { denoCheck, typescriptCheck } from "../tests/syntax/type_checkers.ts";

const CHECKED_PROTOTYPES = 200;

function median(values: number[]): number {
  const sorted = values.toSorted((a, b): number => a - b);
  return Number(sorted[sorted.length >> 1].toFixed(1));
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

console.log("Type-checking a program and the library's own source, median s:");
console.table({
  "deno check": await timeChecking(denoCheck),
  tsc: await timeChecking(typescriptCheck),
});
