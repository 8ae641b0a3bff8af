// Values that are easy to get wrong, compared with the C compiler's.
import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { afterAll, describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { coldAndHot, compileLibrary } from "../support/mod.ts";
import {
  bindgen,
  headerPath,
  load,
  omissionsOf,
  userPackage,
  writeFiles,
} from "./generate.ts";

const HEADER = headerPath("exact.h");
const { code, module: m } = await load(HEADER, "--library", "c");

/** What the compiler makes of each expression. */
function inC(expressions: string[]): number[] {
  using lib = dlopen(
    compileLibrary(`#include "${HEADER}"
      double answer(int i) { return (double[]) { ${expressions} }[i]; }`),
    { answer: { parameters: [c.int], result: c.double } },
  );
  return expressions.map((_, i) => lib.symbols.answer(i));
}

describe("a generated module", () => {
  const lib = m.open(), s = lib.symbols;
  afterAll(() => lib.close());

  it("computes with a bigint as C does with a long", () => {
    const expected = inC([
      "MIB(1LL)",
      "MEAN(2147483647LL, 2147483645LL)",
      "BELOW(0LL)",
      "BELOW(0)",
      "TOP(4096LL)",
      "ROUND(5, 4)",
    ]);
    coldAndHot(() =>
      assertEquals([
        m.MIB(1n),
        m.MEAN(2147483647n, 2147483645),
        m.BELOW(0n),
        m.BELOW(0),
        s.TOP(4096n),
        m.ROUND(5, 4),
      ], expected)
    );
  });

  it("refuses a bigint whose answer the result cannot hold", () => {
    assertThrows(() => m.MIB(4096n), RangeError, "MIB");
    assertThrows(() => m.ROUND(2147483000n, 4096n), RangeError, "ROUND");
  });

  it("fills arrays from strings, with and without braces", () => {
    const calls = ["braced", "bare", "wide", "rows", "fields"]
      .flatMap((name) => [0, 1, 2, 3].map((i) => ({ name, i })));
    assertEquals(
      calls.map(({ name, i }) => s[name](i)),
      inC(calls.map(({ name, i }) => `${name}(${i})`)),
    );
  });

  it("takes a boolean for a parameter that is only a condition", () => {
    assertEquals([
      m.PICK(true, 1),
      m.PICK(false, 1),
      m.PICK(-9, 1),
      m.NEITHER(false, 0),
    ], [2, 0, 2, 1]);
    assertThrows(() => m.PICK(1, true), TypeError);
  });

  it("gives a pointer for a number that is cast to a string", () => {
    assertEquals([m.RESOURCE(5).address, m.RESOURCE(0), m.LABEL(1)], [
      5n,
      null,
      "yes",
    ]);
  });

  it("exports constant structs and arrays as plain data", () => {
    const zero = { a: 0, b: 0n, on: false, f: 0, tag: "" };
    assertEquals(m.ONE, { ...zero, a: 7, b: 8n, tag: "x" });
    assertEquals(m.IDS, [zero, {
      ...zero,
      a: 4,
      b: -1n,
      on: true,
      f: Math.fround(0.1),
    }]);
    assertEquals([m.STEPS, m.DIGITS, m.WORD, m.NAMES, m.GRID], [
      [3, 4, 0, 0],
      [1, 0, 2],
      "xyz",
      ["a", null],
      [[0.1, 1e300], [-0, 0]],
    ]);
    assertStringIncludes(code, "/** The first. */");
    assertStringIncludes(
      omissionsOf(code).join("\n"),
      "PLACES: a list in braces, with a value that is not a constant",
    );
  });

  it("leaves out a function of which clang can read only a part", () => {
    assertEquals(s.faulty, undefined);
    assertStringIncludes(code, "faulty: clang cannot compile it");
  });

  it("lays out arrays of vectors", () => {
    assertEquals(
      [m.four.size, m.four.align, m.board.size, m.board.offsetOf("grid")],
      inC([
        "sizeof(four)",
        "_Alignof(four)",
        "sizeof(board)",
        "offsetof(board, grid)",
      ]),
    );
    assertEquals(m.four.create({ s: [1, 2, 3, 4] }).v.at(1).at(0), 3);
  });

  it("has null for a weak function that is absent", () => {
    assertEquals([s.nowhere, s.abs(-2), s.either()], [null, 2, 1]);
  });

  it("passes the checks of a user's package", async () => {
    const deno = userPackage({
      "m.ts": code.replace(
        import.meta.resolve("../../mod.ts"),
        "@holdfast/ffi",
      ),
      "use.ts": `import { IDS, ONE, open, PICK, RESOURCE } from "./m.ts";
        const b: bigint = ONE.b + RESOURCE(1)!.address;
        console.log(b, PICK(true, IDS[1].a), open().symbols.nowhere?.());
        // @ts-expect-error: it may be null.
        open().symbols.nowhere();`,
    }, ["m.ts"]);
    await deno("check", "use.ts");
    await deno("lint", "m.ts");
  });
});

describe("a header that is C++", () => {
  for (
    const text of [
      "#include <cstdint>",
      '#include "shape.hpp"',
      'extern "C" { int f(int); }',
      "std::size_t f(void);",
    ]
  ) {
    it(`is called so, given ${text}`, async () => {
      const { code, stderr } = await bindgen(writeFiles({ "a.h": text }));
      assertEquals(code, 1);
      assertStringIncludes(stderr, "This looks like C++");
    });
  }
});
