// Makes calls of each kind while every clock and timer throws. Argument: the fixture `exits`.
import { c, dlopen, NativeThread } from "../../../mod.ts";

const lib = dlopen(Deno.args[0], {
  sum: "int sum_after_gate(const uint8_t *, int)",
  set_gate: "void set_gate(int)",
});
const sum = lib.variant("sum", { thread: new NativeThread() });
const open = lib.variant("set_gate", { thread: new NativeThread() });

function forbid(owner: object, ...names: string[]): void {
  for (const name of names) {
    Object.defineProperty(owner, name, {
      get(): never {
        throw new Error(`${name} was read`);
      },
    });
  }
}
forbid(globalThis, "setTimeout", "setInterval", "setImmediate");
forbid(performance, "now");
forbid(Date, "now");

// The microtask uses the same function, and so the same frame.
const sums = Promise.all([
  Promise.resolve().then(() => sum(Uint8Array.of(1), 1)),
  sum(Uint8Array.of(2), 1),
  sum(c.uint8.holder(3), 1),
  sum(null, 0),
]);
await Deno.readFile(new URL(import.meta.url));
await open(1);
console.log((await sums).join());
