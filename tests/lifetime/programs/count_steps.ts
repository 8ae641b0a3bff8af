// Prints how many blocks of JS each of the loops runs, at two lengths.
import { Session } from "node:inspector/promises";

const session = new Session();
session.connect();
await session.post("Profiler.enable");
// Only code that is compiled from here on has its loops counted.
await session.post("Profiler.startPreciseCoverage", {
  callCount: true,
  detailed: true,
});
const { LOOPS, LOOPS_WITH_A_SCAN } = await import("../loops.ts");

/** The two functions that read one word for each element. */
const SCANS = ["allAttached", "findLowHalf"];

async function blocksRun(leftOut: string[]): Promise<number> {
  const { result } = await session.post("Profiler.takePreciseCoverage");
  return result.flatMap(({ functions }) => functions)
    .filter(({ functionName }) => !leftOut.includes(functionName))
    .flatMap(({ ranges }) => ranges)
    .reduce((sum, { count }) => sum + count, 0);
}

const counts: Record<string, number[]> = {};
for (const [name, loop] of Object.entries({ ...LOOPS, ...LOOPS_WITH_A_SCAN })) {
  await loop(20)();
  counts[name] = [];
  for (const length of [150, 1500]) {
    const run = loop(length);
    await blocksRun([]);
    await run();
    counts[name].push(await blocksRun(name in LOOPS ? [] : SCANS));
  }
}
console.log(JSON.stringify(counts));
