import { assert, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { parsePrototype } from "../../src/syntax/prototype.ts";
import { isType } from "../../src/types/model.ts";
import { types } from "./cases.ts";
import { damagedPrototype, tokenSoup } from "./generators.ts";

/** Parses each text, and gives the share of them that were prototypes. */
async function fuzz(texts: fc.Arbitrary<string>, numRuns: number) {
  let accepted = 0;
  await fc.assert(
    fc.property(texts, (text) => {
      let parsed;
      try {
        parsed = parsePrototype(text, types);
      } catch (error) {
        if (!(error instanceof SyntaxError)) throw error;
        assertMatch(
          error.message,
          /^Cannot parse the prototype at (line \d+, )?column \d+: .+\n.*\n +\^$/,
        );
        return;
      }
      assert([parsed.result, ...parsed.parameters].every(isType));
      assertMatch(parsed.name, /^[\w$.]+$/);
      accepted++;
    }),
    { seed: 5, numRuns },
  );
  return accepted / numRuns;
}

describe("any text gives descriptors or a SyntaxError", () => {
  it("random characters", async () => {
    await fuzz(fc.string({ unit: "binary" }), 1000);
    await fuzz(fc.string().map((text) => `int f(${text})`), 2000);
  });

  it("random tokens", async () => {
    assert(await fuzz(tokenSoup, 5000) > 0.01);
  });

  it("real prototypes with a few edits", async () => {
    const share = await fuzz(damagedPrototype, 5000);
    assert(share > 0.05 && share < 0.95);
  });
});
