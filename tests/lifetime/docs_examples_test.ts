import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fromRoot, runScript } from "../support/mod.ts";
import { PERTURBING } from "./perturbed.ts";

describe("the examples print what they say, with a collection after each statement", () => {
  // Values that are made together share a buffer, which would keep them all.
  const COLLECT = `c_.array(c_.char, 1000).create();`.repeat(10) +
    "gc(); gc();";
  for (const page of ["ownership", "safety"]) {
    const text = Deno.readTextFileSync(fromRoot(`docs/${page}.md`));
    [...text.matchAll(/```ts\n(.*?)```/gs)].forEach(([, source], i) => {
      it(`${page}.md, example ${i + 1}`, async () => {
        const said = [...source.matchAll(/console\.log\(.*\); \/\/ (.*)/g)];
        const { code, stdout, stderr } = await runScript(
          `import { c as c_ } from "@holdfast/ffi";\n` +
            source.replace(/^\S.*;(?= \/\/|$)/gm, `$&${COLLECT}`),
          { env: PERTURBING },
        );
        assert(said.length > 0);
        assertEquals([code, stdout, stderr], [
          0,
          said.map(([, line]) => `${line}\n`).join(""),
          "",
        ]);
      });
    });
  }
});
