// Ordinary loops whose cost must be in proportion to their length. The tests count
// their steps, and bench/linear_bench.ts times them.
import { Arena, c, dlopen, NativeThread, type Pointer } from "../../mod.ts";
import { fixture } from "../support/native.ts";
import { calloc, copyOf, Entry, free, Hook, openEntries } from "./entries.ts";
import { Outer, Unary } from "./support.ts";

/** Sets up a loop of `n` steps, and gives the function that runs it. */
export type Loop = (n: number) => () => unknown;

const lib = openEntries(false);

const slow = <const Text extends string>(prototype: Text) =>
  ({ prototype, nonblocking: true }) as const;

const Source = c.fn({ parameters: [c.int], result: c.string });
const more = dlopen(fixture("lifetime"), {
  look: "void *same(void *)",
  sum_text: slow("uint32_t sum_text(const char *)"),
  sum_entries: slow("uint32_t sum_entries(const Entry *, int)"),
  apply: slow("int apply(unary, int)"),
  ask: slow("uint32_t sum_answer(Source)"),
  run_hook: "int run_hook(const Hook *)",
  slow_run_hook: slow("int run_hook(const Hook *)"),
  visit: "void visit_beside(void *, Entry *, void (*)(Entry *))",
  slow_visit: slow("void visit_beside(void *, Entry *, void (*)(Entry *))"),
}, { types: { Entry, Hook, Source, unary: Unary } }).symbols;

const times = <T>(n: number, step: (i: number) => T): T[] =>
  Array.from({ length: n }, (_, i) => step(i));

const repeat = (n: number, step: (i: number) => unknown) => () => {
  for (let i = 0; i < n; i++) step(i);
};

/** All `n` calls are in flight at once. */
const together = (n: number, start: (i: number) => Promise<unknown>) => () =>
  Promise.all(times(n, start));

const ownedInt = () => calloc(1, 4)!.cast(c.int).autoRelease(free);

const entries = (n: number) =>
  c.array(Entry, n).create(times(n, () => ({ text: copyOf("a") })));

/** The nodes of a list, from its head. */
function list(n: number, number: () => Pointer<typeof c.int> | null) {
  let next: Pointer<typeof Outer> | null = null;
  return times(n, () => next = Outer.holder({ next, number: number() }))
    .reverse();
}

const foreignEntry = calloc(1, Entry.size)!.cast(Entry);

const rename = (entry: Pointer<typeof Entry> | null) => {
  entry!.value.text = copyOf("b");
};

export const LOOPS: Record<string, Loop> = {
  "calls in flight that each have an arena": (n) =>
    together(n, async (i) => {
      using arena = new Arena();
      await more.sum_text(arena.string(`x${i}`));
    }),

  "calls in flight whose arenas are disposed at once": (n) =>
    together(n, (i) => {
      using arena = new Arena();
      return more.sum_text(arena.string(`x${i}`));
    }),

  "calls in flight that each have a stored callback": (n) =>
    together(n, async () => {
      using callback = Unary.callback((x) => x);
      await more.apply(callback, 1);
    }),

  "calls in flight that share a callback which returns text":
    (n) => async () => {
      using callback = Source.callback(() => "text");
      await together(n, () => more.ask(callback))();
    },

  "calls in flight that share a callback which throws": (n) => async () => {
    const error = new Error("refused");
    using callback = Unary.callback(() => {
      throw error;
    });
    await Promise.allSettled(times(n, () => more.apply(callback, 1)));
  },

  "calls in flight with a function in a plain object": (n) =>
    together(n, () => more.slow_run_hook({ f: (x: number) => x })),

  "calls in flight with one function in their plain objects": (n) => {
    const f = (x: number) => x;
    return together(n, () => more.slow_run_hook({ f }));
  },

  "calls in flight whose fields have owning pointers": (n) =>
    together(n, () => {
      using number = ownedInt();
      return lib.slow_head_id(Outer.holder({ number }));
    }),

  "calls in flight on one table, with a store before each": (n) => {
    const table = entries(n);
    return together(n, (i) => {
      table.at(i).text = copyOf("b");
      return more.sum_entries(table, 0);
    });
  },

  "calls in flight, with a NativeThread disposed after every tenth": (n) =>
    together(n, (i) => {
      if (i % 10 === 0) new NativeThread()[Symbol.dispose]();
      return more.sum_entries(null, 0);
    }),

  "calls in flight whose callbacks set a field of C's": (n) =>
    together(n, () => more.slow_visit(entries(1), foreignEntry, rename)),

  "a callback that sets a field of C's, in calls on a long table": (n) => {
    const table = entries(n);
    return repeat(n, () => more.visit(table, foreignEntry, rename));
  },

  "a callback that sets a field, in calls on a table of holders": (n) => {
    const items = times(n, () => Entry.holder());
    const table = c.array(c.ptr(Entry), n).create(items);
    return repeat(n, (i) => more.visit(table, items[i], rename));
  },

  "disposing what a list's nodes point to, with a call after each": (n) => {
    const numbers = times(n, ownedInt), unused = [...numbers];
    const nodes = list(n, () => unused.pop()!);
    return repeat(n, (i) => {
      numbers[i][Symbol.dispose]();
      nodes[i].value.number = null;
      lib.head_id(nodes[0]);
    });
  },

  "filling a table with one buffer, with a call after each": (n) => {
    const table = c.array(c.pointer, n).create(), bytes = new Uint8Array(n);
    return repeat(n, (i) => {
      table.set(i, bytes.subarray(i, i + 1));
      more.look(table);
    });
  },

  "a function in a plain object": (n) =>
    repeat(n, (i) => more.run_hook({ f: (x: number) => x + i })),
};

/**
 * In these, each call also reads one word for each element, because nothing tells JS
 * that a buffer was detached or that C copied a pointer. That is all that grows.
 */
export const LOOPS_WITH_A_SCAN: Record<string, Loop> = {
  "filling a table with buffers, with a call after each": (n) => {
    const table = c.array(c.pointer, n).create();
    return repeat(n, (i) => {
      table.set(i, new Uint8Array(8));
      more.look(table);
    });
  },

  "filling a table with structs that have buffers, with a call after each": (
    n,
  ) => {
    const table = c.array(c.ptr(Outer), n).create();
    return repeat(n, (i) => {
      table.set(i, Outer.holder({ number: new Int32Array(1) }));
      more.look(table);
    });
  },

  "emptying a table of owning pointers, with a call after each": (n) => {
    const items = times(n, ownedInt);
    const table = c.array(c.ptr(c.int), n).create(items);
    return repeat(n, (i) => {
      table.set(i, null);
      items[i][Symbol.dispose]();
      more.look(table);
    });
  },
};
