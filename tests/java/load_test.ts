import { describe, it } from "@std/testing/bdd";
import { assertPrinted, runJava } from "./support.ts";

describe("under load", () => {
  it("8 Java threads make 100,000 requests, and none is lost", async () => {
    const outcome = await runJava(
      `const seen = new Uint8Array(100_000);
      jvm.callbackRegistry.setCallback("double", (originator, n) => {
        originator[Symbol.dispose]();
        seen[n]++;
        return 2 * n;
      });
      const right = await jvm.async(new Caller()).storm("double", 8, 12_500);
      console.log(right, seen.every((count) => count === 1));`,
    );
    assertPrinted(outcome, "100000 true");
  });

  it("500 disposed objects of 1 MB fit in 64 MB, and kept ones do not", async () => {
    const outcome = await runJava(
      `function churn() {
        for (let i = 0; i < 500; i++) {
          using _ = new Heap(1 << 20);
        }
        console.log("fits");
      }
      churn();
      const kept = [];
      try {
        for (let i = 0; i < 500; i++) kept.push(new Heap(1 << 20));
      } catch (error) {
        console.log(error.message.includes("OutOfMemoryError"));
      }
      for (const heap of kept) heap[Symbol.dispose]();
      churn();`,
      { options: ["-Xmx64m"] },
    );
    assertPrinted(outcome, "fits", "true", "fits");
  });

  it("a million calls leave both heaps and the process flat", async () => {
    const outcome = await runJava(
      `const Values = jvm.findClass("fixtures.Values");
      const builder = new (jvm.findClass("java.lang.StringBuilder"))();
      async function measureAfter(rounds) {
        for (let i = 0; i < rounds; i++) {
          using values = new Values(i, "label " + i);
          using _alias = Values.ofObject(values);
          builder.append(values.label).setLength(0);
          if (i % 10 === 0) Caller.apply((x) => x + i, Values.ofObject(Int32Array.of(i))[0]);
        }
        // Once Java has let go of a later function, it has of those before it.
        for (let round = 0; round < 2; round++) {
          const last = new WeakRef((x) => x);
          Caller.apply(last.deref(), 0);
          do {
            Heap.used();
            await new Promise((resolve) => setTimeout(resolve, 10));
            gc();
          } while (last.deref() !== undefined);
        }
        gc();
        const { heapUsed, rss } = Deno.memoryUsage();
        return { java: Heap.used(), js: heapUsed, rss };
      }
      const before = await measureAfter(100_000);
      const after = await measureAfter(200_000);
      // One word left behind by each round would be 0.8 MB, and one object far more.
      for (const [key, limit] of [["java", 0.7e6], ["js", 0.7e6], ["rss", 48e6]]) {
        const growth = after[key] - before[key];
        console.log(key, growth < limit ? "flat" : growth);
      }`,
      { options: ["-Xms32m", "-Xmx32m", "-XX:+AlwaysPreTouch"] },
    );
    assertPrinted(outcome, "java flat", "js flat", "rss flat");
  });
});
