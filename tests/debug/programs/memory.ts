// Uses memory in the way that its argument names. The tests find lines by their comments.
import { trace } from "../../../src/debug/mod.ts";
import { Arena, c, dlopen, ref } from "../../../mod.ts";
import { fixture } from "../../support/native.ts";
import { collectGarbage } from "../../support/v8.ts";

const Point = c.struct("Point", { x: c.int, y: c.int });
const s = dlopen(fixture("guards"), {
  fill: "void fill(void *memory, int length)",
  fillText: { name: "fill", parameters: [c.string, c.int], result: c.void },
  fillOut: { name: "fill", parameters: [c.out(c.int), c.int], result: c.void },
  fillPoint: { name: "fill", parameters: [c.in(Point), c.int], result: c.void },
  fillLater: {
    name: "fill",
    parameters: [c.pointer, c.int],
    result: c.void,
    nonblocking: true,
  },
  keep: "void keep(const void *memory)",
  keepText: { name: "keep", parameters: [c.string], result: c.void },
  keepLater: {
    name: "keep",
    parameters: [c.string],
    result: c.void,
    nonblocking: true,
  },
  keepPoint: { name: "keep", parameters: [c.in(Point)], result: c.void },
  keepOut: { name: "keep", parameters: [c.out(c.int)], result: c.void },
  use_kept: "int use_kept(void)",
  use_after_callback: "int use_after_callback(void *, void (*)(void))",
  open_gate: "void open_gate(void)",
  use_after_gate: { parameters: [c.pointer], result: c.int, nonblocking: true },
  skip: "char *skip(const char *text, int count)",
  skip_into: {
    parameters: [c.string, c.int, c.out(c.ptr(c.char))],
    result: c.void,
  },
  measure: "int measure(const char *text, int length)",
  measureFlags: "int measure(const char *text, int flags)",
  measureWide: {
    name: "measure",
    parameters: [c.string16, c.size_t],
    result: c.int,
  },
}).symbols;

const Callback = c.fn({ parameters: [], result: c.void });
const kept: unknown[] = [];

const cases: Record<string, () => unknown> = {
  "past a holder"() {
    const name = c.chars(5).holder(); // makes 5 bytes
    s.fill(name, 5);
    s.fill(name, 6); // fills 6 bytes
  },
  "past a struct": () => s.fill(ref(Point.create()), 12),
  "past a large view": () => s.fill(c.array(c.uint8, 10_001).create(), 10_002),
  "past an arena's value": () => s.fill(new Arena().holder(c.short), 3),
  "past a string": () => s.fillText("abc", 5),
  "past a plain object": () => s.fillPoint({ x: 1, y: 2 }, 9),
  "past an out-parameter": () => s.fillOut(8),
  "past a holder, nonblocking": () => s.fillLater(c.int.holder(), 5),

  "after a call"() {
    s.keepText("name"); // keeps a string
    s.use_kept();
  },
  "after a hot call"() {
    for (let i = 0; i < 10_000; i++) s.keepText("name"); // keeps many
    s.use_kept();
  },
  async "after a nonblocking call"() {
    await s.keepLater("name");
    s.use_kept();
  },
  "after a call, a plain object":
    () => (s.keepPoint({ x: 1, y: 2 }), s.use_kept()),
  "after a call, an out-parameter": () => (s.keepOut(), s.use_kept()),
  "after a dispose"() {
    const count = c.int.holder();
    s.keep(count);
    count[Symbol.dispose](); // disposes a holder
    s.use_kept();
  },
  "after a dispose during a call"() {
    const count = c.int.holder();
    s.keep(count);
    s.use_after_callback(count, () => count[Symbol.dispose]());
    s.use_kept();
  },
  "after an arena"() {
    {
      using arena = new Arena();
      s.keep(arena.string("name"));
    }
    s.use_kept();
  },
  async "after a collection"() {
    (() => s.keep(c.int.holder()))();
    await collectGarbage();
    s.use_kept();
  },

  async "correct"() {
    const rest = s.skip("a result", 2)!,
      [end] = s.skip_into("an out-parameter", 3);
    const early = c.char.holder(7), late = c.char.holder(8);
    const viewed = c.char.holder(9), bytes = viewed.bytes();
    viewed[Symbol.dispose]();
    const first = s.use_after_callback(early, () => {
      early[Symbol.dispose]();
      s.measure("a nested call", 0);
    });
    const second = s.use_after_gate(late);
    late[Symbol.dispose]();
    await collectGarbage();
    s.open_gate();
    console.log(rest.string(), end!.string(), first, await second, bytes[0]);
  },
  "beyond the budget"() {
    const holders = Array.from({ length: 200_000 }, (_, i) => c.int.holder(i));
    console.log(holders.every(({ value }, i) => value === i));
    s.fill(holders.at(-1)!, 4);
    try {
      s.fill(holders.at(-1)!, 5); // fills an unguarded holder
    } catch (error) {
      console.log(`${error}`);
    }
  },
  "a long loop"() {
    const run = () => {
      for (let i = 0; i < 15_000; i++) {
        s.keepText("name");
        s.keep(c.int.holder());
        using arena = new Arena();
        arena.holder(c.int);
      }
      (globalThis as unknown as { gc(): void }).gc();
      return Deno.memoryUsage();
    };
    const before = run(), after = run();
    console.log(after.heapUsed - before.heapUsed);
  },

  async "leaks"() {
    for (let i = 0; i < 3; i++) Callback.callback(() => {}); // leaks callbacks
    new Arena(); // leaks an arena
    kept.push(s.skip("kept", 0)!.autoRelease(() => {})); // leaks an owner
    (() => s.skip("collected", 0)!.autoRelease(() => {}))();
    using _disposed = Callback.callback(() => {});
    const last = new Arena();
    addEventListener("unload", () => last[Symbol.dispose]());
    await collectGarbage();
  },
  "lengths"() {
    for (const text of ["ab", "é", "ü"]) s.measure(text, text.length); // counts units
    s.measure("é", 2);
    s.measureFlags("é", 1);
    s.measureWide("é", 1);
  },
  "trace"() {
    {
      using _ = trace(/^(use|measure$|inner)/g);
      s.use_after_callback(c.char.holder(7), function inner() {
        s.measure("text", 4);
        s.keepText("not traced");
      });
      try {
        s.measure("text", 0.5);
      } catch {
        // The trace shows it.
      }
    }
    s.measure("too late", 0);
  },
};

await cases[Deno.args[0]]();
