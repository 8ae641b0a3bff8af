/**
 * What the benchmarks share. Each timed function makes {@linkcode CALLS} calls in a
 * loop of its own, so the microseconds that `deno bench` prints are nanoseconds a call.
 *
 * @module
 */

import { fixture } from "../tests/support/native.ts";

/** The library of `native/fixtures/bench.c`. */
export const LIBRARY: string = fixture("bench");

/** The number of calls in one timed run. */
export const CALLS = 1000;

/** The sum of `term(i)` over one run. */
export function sumOver(term: (i: number) => number): number {
  let total = 0;
  for (let i = 0; i < CALLS; i++) total += term(i);
  return total;
}

/** One way to do a job. It returns a checksum of its results. */
export type Way = () => number | Promise<number>;

/** Enough for V8 and HotSpot to finish compiling; deno bench's own warm-up is not. */
const WARM_UP_MS = 250;

function run(way: Way): ReturnType<Way> {
  return way();
}

// While a call site has seen one function, V8's middle tier inlines it, and that tier
// makes no fast calls. The first way of each file would be many times too slow.
for (let i = 0; i < 100; i++) run(i % 2 ? (): number => 0 : (): number => 1);

/** Registers one group. The first way is the baseline, and all must give `expected`. */
export function compare(
  group: string,
  expected: number,
  ways: Record<string, Way>,
): void {
  Object.entries(ways).forEach(([name, way], i): void => {
    const check = (total: number): void => {
      if (total === expected) return;
      throw new Error(`${group}, ${name}: gave ${total}, not ${expected}`);
    };
    const isAsync = way.constructor.name === "AsyncFunction";
    const end = performance.now() + WARM_UP_MS;
    while (!isAsync && performance.now() < end) check(run(way) as number);
    const fn = isAsync
      ? async (): Promise<void> => check(await way())
      : (): void => check(run(way) as number);
    Deno.bench({ group, name: `${group}: ${name}`, baseline: i === 0, fn });
  });
}
