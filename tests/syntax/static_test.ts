// The type-level parser under both type checkers. cases.ts holds the shared list.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { parsePrototype } from "../../src/syntax/prototype.ts";
import { PLATFORM_TYPEDEFS, TYPEDEFS } from "../../src/syntax/vocabulary.ts";
import { WINDOWS_TYPEDEFS } from "../../src/syntax/windows_vocabulary.ts";
import { Integer } from "../../src/types/scalars/integer.ts";
import { runCommand, tempDirectory } from "../support/mod.ts";
import { types } from "./cases.ts";
import { damagedPrototype, tokenSoup, validPrototype } from "./generators.ts";
import { largeTable } from "./large_table.ts";
import { denoCheck, typescriptCheck } from "./type_checkers.ts";
import { agreement } from "./agreement.ts";
import { LINUX_PASTES, PASTES } from "./pastes.ts";

function parses(text: string) {
  try {
    return Boolean(parsePrototype(text, types));
  } catch {
    return false;
  }
}

describe("Microsoft's integer and handle names", () => {
  const names = Object.values(WINDOWS_TYPEDEFS).flat();

  it("read the same in both parsers", async () => {
    const texts = names.map((name) =>
      name.toUpperCase() === name
        ? `${name} f(LP${name}, const ${name} *)`
        : `${name} f(void)`
    );
    assertEquals(await denoCheck(agreement("Same", texts)), "");
  });

  it("have the size and sign that the system's headers give them", async () => {
    const checks = [...names, "BOOL", "BOOLEAN", "WCHAR"].map((name) => {
      const type = parsePrototype(`${name} f(void)`).result;
      const signed = type instanceof Integer && !/LARGE|^CHAR/.test(name)
        ? ` && ((${name})-1 < 0) == ${+type.traits.signed}`
        : "";
      return `_Static_assert(sizeof(${name}) == ${
        type.size || 1
      }${signed}, "${name}");`;
    });
    const file = `${tempDirectory()}/names.c`;
    const headers = ["winsock2", "windows", "winternl", "wininet"];
    Deno.writeTextFileSync(
      file,
      [...headers.map((name) => `#include <${name}.h>`), ...checks].join("\n"),
    );
    const { stderr } = await runCommand([
      "x86_64-w64-mingw32-gcc",
      "-fsyntax-only",
      "-w",
      file,
    ]);
    assertEquals(stderr, "");
  });
});

describe("the type-level parser", () => {
  it("agrees with the run-time one on every typedef and on random declarators", async () => {
    const typedefs = Object.keys({ ...TYPEDEFS, ...PLATFORM_TYPEDEFS }).map((
      name,
    ) => `${name} f(const ${name} *)`);
    const random = await fc.sample(validPrototype(2), {
      seed: 6,
      numRuns: 150,
    });
    assertEquals(
      await denoCheck(agreement("Same", [...typedefs, ...random])),
      "",
    );
  });

  it("gives that type or unknown for odd text, and never gives up with an error", async () => {
    const odd = (await fc.sample(fc.oneof(damagedPrototype, tokenSoup), {
      seed: 6,
      numRuns: 3000,
    })).filter(parses);
    assert(odd.length > 300);
    const deep = await fc.sample(validPrototype(4), { seed: 6, numRuns: 30 });
    const extreme = [
      `int f(${Array(120).fill("const char *name").join(", ")})`,
      `int f(${Array(1500).fill("int").join(",")})`,
      `int f(int${" ".repeat(5000)}x)`,
      `int f(int${"\n".repeat(5000)}x)`,
      `int f(int${"/**/".repeat(2000)}x)`,
      `int f(${"const ".repeat(2000)}char *)`,
      `int f(int) __attribute__((${"a(),".repeat(1000)}b))`,
      ...[2, 7, 8, 9, 10, 31].flatMap((n) => [
        `int f(int ${"*".repeat(n)}, long a${"[1]".repeat(Math.min(n, 11))})`,
        `int f(${"long (*)(".repeat(Math.min(n, 15))}char *${
          ")".repeat(Math.min(n, 15))
        })`,
        `long ${"(".repeat(n)}f${")".repeat(n)}(int)`,
        `int f${"(int *******".repeat(Math.min(n, 9))}${
          ")".repeat(Math.min(n, 9))
        }`,
      ]),
    ];
    assertEquals(
      await denoCheck(
        agreement("SameOrUnknown", [...odd, ...deep, ...extreme]),
      ),
      "",
    );
  });

  it("is judged by a check that can fail", async () => {
    const wrong = agreement("SameOrUnknown", ["int f(void (*)(int *))"])
      .replace("(int *)", "(long *)");
    assertStringIncludes(await denoCheck(wrong), "TS2344");
  });

  it("types a table of 200 prototypes under deno check", async () => {
    assertEquals(await denoCheck(largeTable(200)), "");
  });

  it("types that table and the shared list under the typescript package", async () => {
    const source = `import "checkout/tests/syntax/cases.ts";\n${
      largeTable(200)
    }`;
    const complaints = await typescriptCheck(
      `${source}\nexport const planted: string = 1;`,
    );
    assertEquals(complaints.match(/error TS\d+: .*/g), [
      "error TS2322: Type 'number' is not assignable to type 'string'.",
    ]);
  });
});

describe("the text around a declaration", () => {
  it("reads the same in both parsers", async () => {
    const texts = [...PASTES, ...LINUX_PASTES].map(([pasted]) => pasted);
    assertEquals(await denoCheck(agreement("Same", texts)), "");
  });
});
