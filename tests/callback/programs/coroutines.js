// Has C call back from a coroutine's stack, here and then in a Worker.
import { deepStrictEqual, throws } from "node:assert";
import { c, dlopen } from "../../../mod.ts";

const path = self.name || Deno.args[0];
const Unary = c.fn({ parameters: [c.int], result: c.int });
const lib = dlopen(path, {
  keep: "void keep(Unary)",
  resume: "int resume(void)",
  resume_later: { prototype: "int resume(void)", nonblocking: true },
  on_both_stacks: "int on_both_stacks(Unary)",
  last_answer: "int last_answer(void)",
}, { types: { Unary } }).symbols;
const refusal = { name: "RangeError", message: /coroutine.*nonblocking: true/ };

// The error belongs to the outer call, and not to one that a later callback makes.
const seen = [];
throws(
  () => lib.on_both_stacks((x) => seen.push([x, lib.last_answer()])),
  refusal,
);
deepStrictEqual(seen, [[2, 0]]);

const stored = Unary.callback((x) => x + 1, { threadSafe: true });
lib.keep(stored);
throws(() => lib.resume(), refusal);
deepStrictEqual(lib.last_answer(), 0);
deepStrictEqual(await lib.resume_later(), 2);
stored[Symbol.dispose]();

if (self.name) self.postMessage("done");
else {
  const worker = new Worker(import.meta.url, { type: "module", name: path });
  worker.onmessage = ({ data }) => {
    console.log(data);
    worker.terminate();
  };
}
