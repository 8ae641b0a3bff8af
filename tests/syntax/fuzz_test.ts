import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { parsePrototype } from "../../src/syntax/prototype.ts";
import { cachingParser } from "../../src/syntax/prototype_cache.ts";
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

describe("the cache of a table's prototypes", () => {
  function outcome(parse: () => ReturnType<typeof parsePrototype>) {
    try {
      const { name, result, parameters, parameterNames, variadic } = parse();
      return `${result} ${name}(${parameters}) ${parameterNames} ${variadic}`;
    } catch (error) {
      return `${error}`;
    }
  }

  it("gives what the parser gives, whatever the function is called", async () => {
    const names = [
      "ioctl",
      "qq",
      "other",
      "printf",
      "int",
      "complex",
      "MY_API",
      "a$b",
    ];
    const random = await fc.sample(damagedPrototype, { seed: 5, numRuns: 300 });
    const cached = cachingParser(types);
    for (
      const template of [
        "double @(double x)",
        "int @(const char *, ...)",
        "int @(int fd, FICLONE)",
        "/* @() */ int qq(int)",
        'int @(int) asm("q" "q")',
        ...random.map((text) => text.replace(/\w+(?=\s*\()/, "@")),
      ]
    ) {
      for (const text of names.map((name) => template.replace("@", name))) {
        assertEquals(
          outcome(() => cached(text)),
          outcome(() => parsePrototype(text, types)),
        );
      }
    }
  });

  it("parses once what differs only in the name", () => {
    const cached = cachingParser();
    const [sin, cos] = ["sin", "cos"].map((name) =>
      cached(`double ${name}(double x)`)
    );
    assert(sin.parameters === cos.parameters);
  });
});
