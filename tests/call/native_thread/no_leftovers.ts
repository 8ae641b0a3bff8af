// Prints how many of Deno's nonblocking calls were still under way when a thread's last
// call settled. A test's sanitizer would report those. Argument: the fixture `exits`.
import { c, dlopen, NativeThread } from "../../../mod.ts";

let underWay = 0, started = 0, leftovers = 0;
const { prototype } = Deno.UnsafeFnPointer, { call } = prototype;
prototype.call = function (this: unknown, ...args: unknown[]) {
  const result = Reflect.apply(call, this, args);
  if (result instanceof Promise) {
    underWay++, started++;
    result.then(() => underWay--);
  }
  return result;
};
// Without the slow tick, a wake-up that is missed is a hang.
Reflect.set(Atomics, "waitAsync", () => ({ value: new Promise(() => {}) }));

const lib = dlopen(Deno.args[0], {
  sum: "int sum_after_gate(const uint8_t *, int)",
  set_gate: "void set_gate(int)",
});
const sum = lib.variant("sum", { thread: new NativeThread() });

const memories = [null, Uint8Array.of(1), c.uint8.holder(1)];
for (let i = 0; i < 120; i++) {
  // Half of the calls are over before JS looks, and half only after it has begun to wait.
  lib.symbols.set_gate(i % 2);
  const result = sum(memories[i % 3], 0);
  for (const end = performance.now() + i % 2; performance.now() < end;);
  await null;
  lib.symbols.set_gate(1);
  await result;
  leftovers += underWay;
}
console.log(started > 0, leftovers);
