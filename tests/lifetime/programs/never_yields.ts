// Prints the megabytes of heap that each loop has added by its end, without yielding.
import { Arena, c, dlopen } from "../../../mod.ts";
import { fixture } from "../../support/native.ts";
import { calloc, copyOf, Entry, free, Hook } from "../entries.ts";
import { Outer, Unary } from "../support.ts";

const { gc } = globalThis as unknown as { gc: () => void };
const Hooks = c.struct("Hooks", { hook: c.ptr(Hook) });
const lib = dlopen(fixture("lifetime"), {
  look: "void *same(void *)",
  look_hooks: "void same(const Hooks *)",
  run_hook: "int run_hook(const Hook *)",
  hook_by_value: "void same(Hook)",
  visit: "void visit_beside(void *, Entry *, void (*)(Entry *))",
}, { types: { Entry, Hook, Hooks } }).symbols;

const shared = c.int.holder(), outer = Outer.holder(), hook = Hook.holder();
const foreignEntry = calloc(1, Entry.size)!.cast(Entry);

const STEPS: Record<string, (i: number) => unknown> = {
  "a function in a plain object": (i) =>
    lib.run_hook({ f: (x: number) => x + i }),
  "a function in a struct by value": (i) =>
    lib.hook_by_value({ f: (x: number) => x + i }),
  "a function in a nested plain object": (i) =>
    lib.look_hooks({ hook: { f: (x: number) => x + i } }),
  "a function stored over another": (i) =>
    hook.value.f = ((x: number) => x + i) as never,
  "a stored callback": () => Unary.callback((x) => x)[Symbol.dispose](),
  "an arena": () => {
    using arena = new Arena();
    lib.look(arena.holder(Outer, { inner: { name: "a" } }));
  },
  "an owning pointer in a field": () => {
    using number = calloc(1, 4)!.cast(c.int).autoRelease(free);
    outer.value.number = number;
    outer.value.number = null;
  },
  "structs that share a target": () =>
    lib.look(Outer.holder({ number: shared })),
  "a buffer stored over another": () =>
    Outer.assign(outer.value, { number: new Int32Array(1) }),
  "a callback that sets a field of C's": () =>
    lib.visit(Entry.holder({ text: copyOf("a") }), foreignEntry, (entry) => {
      entry!.value.text = copyOf("b");
    }),
};

const megabytes: Record<string, number> = {};
for (const [name, step] of Object.entries(STEPS)) {
  await new Promise((resolve) => setTimeout(resolve));
  gc();
  const before = Deno.memoryUsage().heapUsed;
  for (let i = 0; i < 60_000; i++) step(i);
  gc();
  megabytes[name] = (Deno.memoryUsage().heapUsed - before) / 2 ** 20;
}
console.log(JSON.stringify(megabytes));
