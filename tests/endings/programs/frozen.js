// With the typed arrays frozen, Deno's `process` cannot load, and a try to load it ends the script.
import { c, dlopen } from "../../../mod.ts";

const [path, where] = Deno.args;

if (where === "worker" && !self.name) {
  new Worker(import.meta.url, { type: "module", name: "frozen" });
} else {
  for (const each of [Uint8Array, Object.getPrototypeOf(Uint8Array)]) {
    Object.freeze(Object.freeze(each).prototype);
  }
  const Question = c.fn({ parameters: [], result: c.int });
  const { keepAsking } = dlopen(path, {
    keepAsking: { prototype: "void keep_asking(Question)", nonblocking: true },
  }, { types: { Question } }).symbols;
  let answers = 3;
  await keepAsking(() => answers--);
  console.log(answers);
  if (self.name) close();
}
