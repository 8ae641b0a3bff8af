// Callbacks and nonblocking calls, beside raw Deno.
import { c, dlopen, NativeThread } from "../mod.ts";
import { C_LIBRARY } from "../src/platform/system_function.ts";
import { CALLS, compare, LIBRARY, sumOver } from "./support.ts";
import "./crowd.ts";

const Unary = c.fn({ parameters: [c.int], result: c.int });
const Compare = c.fn({
  parameters: [c.ptr(c.int), c.ptr(c.int)],
  result: c.int,
});
const { symbols: lib } = dlopen(LIBRARY, {
  apply: { parameters: [Unary, c.int], result: c.int },
  add: { parameters: [c.int, c.int], result: c.int, nonblocking: true },
  addOnThread: { prototype: "int add(int, int)", thread: new NativeThread() },
  applyOrUnwind: {
    name: "apply",
    parameters: [Unary, c.int],
    result: c.int,
    unwind: true,
  },
});
// Binding a function changes the shape of `lib`, which would undo a case's warm-up.
Object.values(lib);
const { qsort } = dlopen("c", {
  qsort: {
    parameters: [c.pointer, c.size_t, c.size_t, Compare],
    result: c.void,
  },
}).symbols;
const { symbols: raw } = Deno.dlopen(LIBRARY, {
  apply: { parameters: ["function", "i32"], result: "i32" },
  add: { parameters: ["i32", "i32"], result: "i32", nonblocking: true },
});
const { qsort: rawQsort } = Deno.dlopen(C_LIBRARY, {
  qsort: {
    parameters: ["buffer", "usize", "usize", "function"],
    result: "void",
  },
}).symbols;

const COUNTING = sumOver((i): number => i);
const next = (n: number): number => n + 1;
const stored = Unary.callback(next);
const { pointer: rawStored } = new Deno.UnsafeCallback(
  { parameters: ["i32"], result: "i32" },
  next,
);

compare("callback round trip", COUNTING + CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += raw.apply(rawStored, i);
    return total;
  },
  "holdfast, stored"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += lib.apply(stored, i);
    return total;
  },
  "holdfast, plain function"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += lib.apply(next, i);
    return total;
  },
  "holdfast, stored, unwind"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += lib.applyOrUnwind(stored, i);
    return total;
  },
});

const shuffled = Int32Array.from(
  { length: CALLS },
  (_, i): number => i * 617 % CALLS,
);
const { pointer: rawCompare } = new Deno.UnsafeCallback(
  { parameters: ["pointer", "pointer"], result: "i32" },
  (a, b): number =>
    new Deno.UnsafePointerView(a!).getInt32() -
    new Deno.UnsafePointerView(b!).getInt32(),
);

function inPlace(sorted: Int32Array): number {
  return sumOver((i): number => sorted[i] === i ? 1 : 0);
}

compare("qsort, an element", CALLS, {
  raw(): number {
    const list = shuffled.slice();
    rawQsort(list, BigInt(CALLS), 4n, rawCompare);
    return inPlace(list);
  },
  holdfast(): number {
    const list = shuffled.slice();
    qsort(list, CALLS, 4, (a, b): number => a!.value - b!.value);
    return inPlace(list);
  },
});

compare("nonblocking call", COUNTING + CALLS, {
  async raw(): Promise<number> {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += await raw.add(i, 1);
    return total;
  },
  async holdfast(): Promise<number> {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += await lib.add(i, 1);
    return total;
  },
  async "holdfast, NativeThread"(): Promise<number> {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += await lib.addOnThread(i, 1);
    return total;
  },
});

async function allAtOnce(
  add: (a: number, b: number) => Promise<number>,
): Promise<number> {
  const calls: Promise<number>[] = [];
  for (let i = 0; i < CALLS; i++) calls.push(add(i, 1));
  const sums = await Promise.all(calls);
  return sumOver((i): number => sums[i]);
}

// `compare` warms up only the ways that do not wait.
for (const add of [raw.add, lib.add, lib.addOnThread]) {
  const end = performance.now() + 500;
  while (performance.now() < end) await allAtOnce(add);
}

compare("nonblocking call, 1,000 in flight", COUNTING + CALLS, {
  raw: async () => await allAtOnce(raw.add),
  holdfast: async () => await allAtOnce(lib.add),
  "holdfast, NativeThread": async () => await allAtOnce(lib.addOnThread),
});
