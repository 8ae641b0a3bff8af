import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { load, omissionsOf, writeFiles } from "./generate.ts";

function defines(bodies: readonly string[], prefix = ""): string {
  const lines = bodies.map((body, i) => `#define M${i} ${body}\n`);
  return writeFiles({ "a.h": `${prefix}\n${lines.join("")}` });
}

describe("generated constants", () => {
  it("have the values that C gives them", async () => {
    const cases: [string, unknown][] = [
      ["0644", 420],
      ["(-7 / 2)", -3],
      ["~0u", 4294967295],
      ["(M0 | FLAG(10))", 1444],
      ["1 + \\\n 2", 3],
      ["'a'", 97],
      ["(unsigned char) 300", 44],
      ["(_Bool) 2", true],
      ["5L", 5n],
      ["(-0x7fffffffffffffff - 1)", -(2n ** 63n)],
      ["~0ULL", 2n ** 64n - 1n],
      ["((__int128) -3 << 64 | 5)", -3n << 64n | 5n],
      ["~(unsigned __int128) 0", 2n ** 128n - 1n],
      ["sizeof(struct pair)", 8n],
      ["SECOND", 3],
      ["(LIMIT + 1)", 10],
      ["0.1f", Math.fround(0.1)],
      ["1e300", 1e300],
      ["-0.0", -0],
      ["0.0L", 0],
      ["-__builtin_inf()", -Infinity],
      ['__builtin_nan("")', NaN],
      ['("a" TEXT(M0) "é")', "aM0é"],
      ['((const char *) "a\\0b")', "a\0b"],
      ['""', ""],
      ['L"é\\x1234" "5😀"', "é\u{1234}5😀"],
      ['u"😀\\""', '😀"'],
      ['"\\xff\\n"', Uint8Array.of(255, 10)],
      ["((void *) 0)", null],
    ];
    const { module } = await load(defines(
      cases.map(([body]) => body),
      `struct pair { int a, b; };
       enum { FIRST = 2, SECOND, COUNT };
       static const int LIMIT = 9;
       static const char NAME[] = "name";
       #define FLAG(n) (1 << (n))
       #define TEXT(x) #x
       #define FIRST FIRST
       #define COUNT (COUNT - 1)`,
    ));
    cases.forEach(([body, value], i) =>
      assertEquals(module[`M${i}`], value, body)
    );
    assertEquals([module.FIRST, module.COUNT, module.LIMIT, module.NAME], [
      2,
      3,
      9,
      "name",
    ]);
  });

  it("leave out what has no one value, and keep what follows it", async () => {
    const bodies = [
      "1, 2",
      "3, other = 4",
      "0; cleanup()",
      "{ 1, 2 }",
      "do {",
      "(",
      "}",
      "[",
      "OPEN",
      "} {",
      '{ "a"',
      "static long",
      "undeclared",
      "variable",
      "&variable",
      "1 / 0",
      "__DATE__",
      "__LINE__",
      "__FILE__",
      "1e4000L",
      "1e-4000L",
    ].flatMap((body, i) => [body, `${i}`]);
    const { code, module } = await load(
      defines(bodies, "extern int variable;\n#define OPEN ({"),
    );
    const omitted = omissionsOf(code).map((line) => line.split(":")[0]);
    bodies.forEach((body, i) => {
      const name = `M${i}`;
      if (i % 2 === 1) assertEquals(module[name], Number(body));
      else if (body === "variable") {
        assertEquals(module.symbols[name].name, body);
      } else if (body === "&variable") assert("getter" in module.symbols[name]);
      else assert(omitted.includes(name) && !(name in module), body);
    });
  });

  it("are those in force at the end of the header", async () => {
    const header = writeFiles({
      "a.h": `
        #define GONE 1
        #undef GONE
        #define AGAIN 1
        #undef AGAIN
        #define AGAIN (LEVEL * 2)`,
    });
    const { code, module } = await load(
      header,
      "--",
      "-DLEVEL=4",
      "-Werror",
      "-Wall",
    );
    assertEquals(Object.keys(module), ["AGAIN", "open", "symbols", "target"]);
    assertEquals([module.AGAIN, omissionsOf(code)], [8, []]);
  });
});
