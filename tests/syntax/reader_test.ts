import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { dlopen } from "@holdfast/ffi";
import { parsePrototype, type Prototype } from "../../src/syntax/prototype.ts";
import { PrototypeReader } from "../../src/syntax/reader.ts";
import { MAX_LENGTH } from "../../src/syntax/tokenizer.ts";
import { cases, types } from "./cases.ts";
import { damagedPrototype } from "./generators.ts";

/** What reading gives, as plain data; an error gives its message. */
function outcome(read: () => Prototype): unknown {
  try {
    const { result, parameters, ...rest } = read();
    const spelt = [result, ...parameters].map((type) =>
      `${type.constructor.name} ${type}`
    );
    return { ...rest, spelt };
  } catch (error) {
    return String(error);
  }
}

function assertSame(reader: PrototypeReader, text: string): void {
  assertEquals(
    outcome(() => reader.read(text)),
    outcome(() => parsePrototype(text, types)),
    text,
  );
}

/** Few words, so that the parts come up again, and in every role. */
const word = fc.constantFrom(
  ...["int", "int", "char", "void", "long", "unsigned", "const", "float"],
  ...["*", "*", "x", "y", "1", "size_t", "Pair", "struct", "VOID", "LPDWORD"],
  ...["IN", "_In_", "ZEXPORT", "RENDER_API", "complex", "_Float16", "typedef"],
);
const words = (maxLength: number) =>
  fc.array(fc.tuple(word, fc.constantFrom(" ", " ", "\n")), { maxLength })
    .map((pairs) => pairs.flat().join(""));
const type = fc.constantFrom(
  "int",
  "char *",
  "const char*",
  "unsigned",
  "void",
);
const declaration = fc.oneof(
  type,
  fc.tuple(type, words(2)).map((parts) => parts.join(" ")),
  words(3),
);
const plainPrototype = fc
  .tuple(declaration, word, fc.array(declaration, { maxLength: 2 }))
  .map(([result, name, list]) => `${result} ${name}(${list.join(",")})`);

describe("PrototypeReader", () => {
  it("puts a prototype together from the parts of others", () => {
    const reader = new PrototypeReader(types);
    const first = reader.read("char *f(const char *text, Pair pair, int);");
    const second = reader.read("char *g(int n, Pair, const char *path)");
    assertEquals(second.name, "g");
    assertEquals(second.parameterNames, ["n", undefined, "path"]);
    assert(second.result === first.result);
    assert(second.parameters.every((p, i) => p === first.parameters[2 - i]));
  });

  it("agrees with the parser, whatever it has read before", async () => {
    const reader = new PrototypeReader(types);
    for (const { text } of Object.values(cases).flat()) {
      assertSame(reader, text);
      assertSame(reader, text);
    }
    const texts = fc.oneof(
      { arbitrary: plainPrototype, weight: 9 },
      damagedPrototype,
    );
    await fc.assert(
      fc.property(texts, (text) => assertSame(reader, text)),
      { seed: 5, numRuns: 20_000 },
    );
  });

  it("refuses what only looks like the parts that it knows", () => {
    const reader = new PrototypeReader(types);
    for (const text of ["int f(void)", "int f(int x, unsigned y, void *z)"]) {
      reader.read(text);
    }
    for (
      const text of [
        "int f(void x)",
        "int f(int, void)",
        "int f(int,)",
        "int f(int 1)",
        "int f(int x y)",
        "int f(unsigned long\nx)",
        "int f(void);;",
        "int long(void)",
        `int ${"f".repeat(MAX_LENGTH)}(void)`,
      ]
    ) assertSame(reader, text);
  });
});

describe("a large table of prototypes", () => {
  const table = Object.fromEntries(
    Array.from({ length: 100 }, (_, i) => [`f${i}`, `int abs(int x${i})`]),
  );

  it("keeps each function's own names", () => {
    using libc = dlopen("c", table);
    assertEquals(libc.symbols.f99(-3), 3);
    assertThrows(() => libc.symbols.f98("3"), TypeError, "x98");
  });

  it("does not open with a wrong prototype or a missing symbol", () => {
    assertThrows(
      () => dlopen("c", { ...table, last: "int abs(innt x)" }),
      SyntaxError,
      'prototype of last at column 9: unknown type "innt"',
    );
    assertThrows(
      () => dlopen("c", { ...table, last: "int abbs(int x)" }),
      Error,
      "Cannot find the symbol abbs",
    );
  });
});
