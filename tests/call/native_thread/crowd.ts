// Reads a file while many threads are busy, some with long queues. Argument: the fixture `exits`.
import { c, dlopen, NativeThread } from "../../../mod.ts";

const lib = dlopen(Deno.args[0], {
  sum: "int sum_after_gate(const uint8_t *, int)",
  set_gate: "void set_gate(int)",
});
const count = 40 + 4 * navigator.hardwareConcurrency;
const calls: Promise<number>[] = [];
for (let i = 0; i < count; i++) {
  const sum = lib.variant("sum", { thread: new NativeThread() });
  calls.push(sum(null, 0), sum(c.uint8.holder(1), 1));
  for (let k = 0; k < 5; k++) calls.push(sum(Uint8Array.of(1), 1));
  await new Promise((resolve) => setTimeout(resolve));
}
await Deno.readFile(new URL(import.meta.url));
lib.symbols.set_gate(1);
console.log((await Promise.all(calls)).reduce((a, b) => a + b) / count);
