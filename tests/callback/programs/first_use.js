// For `deno test`: each test is the first to use something that was opened before it.
import { Arena, c, dlopen, NativeThread } from "../../../mod.ts";

const [path, otherPath] = Deno.args;
const apply = "int apply(int (*)(int), int)";
const lib = dlopen(path, {
  apply,
  nap: { prototype: "int nap(int)", nonblocking: true },
  napOnThread: { prototype: "int nap(int)", thread: new NativeThread() },
  applyLater: { prototype: apply, nonblocking: true },
  withErrno: { prototype: apply, errno: true },
  unwinding: { prototype: apply, unwind: true },
  denoNap: {
    name: "nap",
    parameters: ["i32"],
    result: "i32",
    nonblocking: true,
  },
  float_mode: "uint64_t float_mode(void)",
}, { alongside: [otherPath], allowMissing: true });
const { symbols } = lib;

const uses = {
  "a nonblocking function": () => symbols.nap(1),
  "a nonblocking function of Deno's types": () => symbols.denoNap(1),
  "a nonblocking variant": () =>
    lib.variant("apply", { nonblocking: true })((n) => n, 1),
  "a nonblocking function that calls back": () =>
    symbols.applyLater((n) => n, 1),
  "a NativeThread": () => symbols.napOnThread(20),
  "a blocking function": () => symbols.apply((n) => n, 1),
  "errno": () => symbols.withErrno((n) => n, 1),
  "a library alongside": () => symbols.float_mode(),
  "memory": () => {
    using arena = new Arena();
    arena.string("text");
    c.int.holder(1).bytes();
  },
  "a callback that throws": () => {
    try {
      symbols.unwinding(() => {
        throw "expected";
      }, 1);
    } catch (error) {
      if (error !== "expected") throw error;
    }
  },
};

for (const [name, use] of Object.entries(uses)) {
  Deno.test({
    name,
    sanitizeOps: true,
    sanitizeResources: true,
    fn: async () => void await use(),
  });
}
