// Whole loops of 1,000 and 10,000 steps. The longer should take about ten times as long.
import { LOOPS, LOOPS_WITH_A_SCAN } from "../tests/lifetime/loops.ts";

for (
  const [group, loop] of Object.entries({ ...LOOPS, ...LOOPS_WITH_A_SCAN })
) {
  for (const length of [1000, 10_000]) {
    Deno.bench({
      group,
      name: `${group}: ${length} steps`,
      baseline: length === 1000,
      async fn(bench): Promise<void> {
        // Finalizers of the run before need a turn of the event loop.
        await new Promise((resolve) => setTimeout(resolve));
        const run = loop(length);
        bench.start();
        await run();
        bench.end();
      },
    });
  }
}
