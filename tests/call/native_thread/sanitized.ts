// A user's tests, with the sanitizer of operations on. Argument: the fixture `exits`.
import { c, dlopen, NativeThread } from "../../../mod.ts";

const lib = dlopen(Deno.args[0], {
  sum: "int sum_after_gate(const uint8_t *, int)",
  set_gate: "void set_gate(int)",
});
const sum = lib.variant("sum", { thread: new NativeThread() });

const memories = [null, Uint8Array.of(1), c.uint8.holder(1)];
for (let i = 0; i < 60; i++) {
  Deno.test({ name: `${i}`, sanitizeOps: true }, async () => {
    lib.symbols.set_gate(i % 2);
    const call = sum(memories[i % 3], 0);
    await null;
    lib.symbols.set_gate(1);
    await call;
  });
}
