// deno task soak: long runs that must lose no call and keep memory flat.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Arena, c, dlopen, ref } from "../mod.ts";
import * as callbacks from "./callback/support.ts";
import { open, Outer } from "./lifetime/support.ts";
import { collectGarbage } from "./support/mod.ts";

const { Hook, Unary } = callbacks;
const MIB = 2 ** 20;
const BATCHES = 100;

/** The first batches compile code and fill pools. */
const WARM_UP = 20;

const MallocInfo = c.struct("mallinfo2", {
  others: c.array(c.size_t, 4),
  mapped: c.number(c.size_t),
  unused: c.array(c.size_t, 2),
  allocated: c.number(c.size_t),
  rest: c.array(c.size_t, 2),
});
const libc = dlopen("c", {
  mallinfo2: { parameters: [], result: MallocInfo },
  malloc_trim: "int malloc_trim(size_t)",
}).symbols;

/** In MiB. The resident size also has the room that V8 chooses to keep spare. */
async function memoryInUse() {
  await collectGarbage();
  libc.malloc_trim(0);
  const { heapUsed, rss } = Deno.memoryUsage();
  const { allocated, mapped } = libc.mallinfo2();
  return {
    heap: heapUsed / MIB,
    malloc: (allocated + mapped) / MIB,
    resident: rss / MIB,
  };
}

/** Runs all batches, and checks that memory stops growing after the first few. */
async function soak(batch: () => unknown): Promise<void> {
  const run = async (count: number) => {
    for (let i = 0; i < count; i++) {
      await batch();
      await new Promise((resolve) => setTimeout(resolve, 0));
    }
    return memoryInUse();
  };
  const before = await run(WARM_UP), after = await run(BATCHES - WARM_UP);
  const mostGrowth = { heap: 2, malloc: 2, resident: 32 };
  for (const kind of ["heap", "malloc", "resident"] as const) {
    const [from, to] = [before, after].map((use) => use[kind].toFixed(1));
    const change = `${kind}: ${from} to ${to} MiB`;
    console.log(change);
    assert(after[kind] - before[kind] < mostGrowth[kind], change);
  }
}

describe("a soak", () => {
  it("of ten million mixed calls", async () => {
    using lib = open(false);
    const { symbols } = lib, gate = Int32Array.of(1);
    const bytes = Uint8Array.of(1, 2, 3), rounds = 10_000;
    let right = 0;
    const count = (isRight: boolean) => right += +isRight;
    const tenCalls = (i: number) => {
      count(symbols.twice(i) === 2 * i);
      count(symbols.sum_text(i % 2 ? "a" : "é") === (i % 2 ? 97 : 364));
      count(symbols.sum_bytes(bytes, 3) === 6);
      count(symbols.text_new(`${i}`) === `${i}`);
      count(symbols.span_of(`-${i}`).start!.string() === `${i}`);
      count(symbols.apply(symbols.twice, i) === 2 * i);
      const outer = Outer.create({
        inner: { id: i, name: "a" },
        number: c.int.holder(1),
      });
      count(symbols.sum_outer(ref(outer)) === i + 98);
      const thing = symbols.thing_new(i)!;
      count(thing.value.value === i);
      count(symbols.thing_value(thing) === i);
      // The others are left to the collector.
      if (i % 4 !== 0) thing[Symbol.dispose]();
      using arena = new Arena();
      count(symbols.sum_text(arena.string("a")) === 97);
    };
    await soak(async () => {
      const slow = Array.from(
        { length: 100 },
        async () => count(await symbols.slow_sum_text(gate, "a") === 97),
      );
      for (let i = 0; i < rounds; i++) tenCalls(i);
      await Promise.all(slow);
    });
    assertEquals(right, BATCHES * (10 * rounds + 100));
    assertEquals(lib.releases.value, BATCHES * 2 * rounds);
  });

  for (const portable of [false, true]) {
    it(`of a million short-lived callbacks, portable: ${portable}`, async () => {
      using lib = callbacks.open(portable);
      using slow = callbacks.openNonblocking(portable);
      const { apply, run_hook } = lib.symbols;
      let right = 0;
      const call = (i: number, fn: (x: number) => number) => {
        if (i % 100 === 0) return run_hook(Hook.holder({ f: fn }), 1);
        if (i % 2 === 0) return apply(fn, 1);
        using stored = Unary.callback(fn);
        return apply(stored, 1);
      };
      await soak(async () => {
        for (let i = 0; i < 9_950; i++) {
          right += +(call(i, (x) => x + i) === i + 1);
        }
        for (let i = 0; i < 50; i++) {
          const answer = await slow.symbols.apply((x) => x + i, 1);
          right += +(answer === i + 1);
        }
      });
      assertEquals(right, 1_000_000);
    });
  }

  it("of eight C threads calling back", async () => {
    using lib = callbacks.open(false), slow = callbacks.openNonblocking(false);
    const each = 500, seen = new Uint8Array(8 * each);
    using callback = Unary.callback((x) => (seen[x]++, 2 * x), {
      threadSafe: true,
    });
    await soak(async () => {
      const crew = lib.symbols.start_crew(callback, 8, each);
      const sum = await slow.symbols.join_crew(crew);
      assertEquals(sum, BigInt(seen.length * (seen.length - 1)));
    });
    assertEquals([...new Set(seen)], [BATCHES]);
  });
});
