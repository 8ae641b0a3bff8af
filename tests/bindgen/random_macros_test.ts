// Random expressions, as macros and as inline functions, against what gcc makes of them.
import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { compileLibrary } from "../support/mod.ts";
import { load, omissionsOf, writeFiles } from "./generate.ts";

const COUNT = Number(Deno.env.get("HOLDFAST_ORACLE_MACROS") ?? 150);
const SEED = Number(Deno.env.get("HOLDFAST_ORACLE_SEED") ?? 14);

const INTEGERS = [
  "int8_t",
  "uint8_t",
  "int16_t",
  "uint16_t",
  "int32_t",
  "uint32_t",
  "int64_t",
  "uint64_t",
  "_Bool",
];
const PARAMETERS = "int32_t a, uint32_t b, int64_t c, uint64_t d";
const LITERALS =
  "0 1 -1 7 255 0x7fffffff 0x80000000 4294967295u 3u -5L 0x100000001 0xffffffffffffffff 9007199254740993 'a' sizeof(short)"
    .split(" ");

const sample = <T>(
  from: fc.Arbitrary<T>,
  numRuns: number,
) => fc.sample(from, { seed: SEED, numRuns });
const pick = (choices: string) => fc.constantFrom(...choices.split(" "));
const type = fc.constantFrom(...INTEGERS);
const form = (
  write: (...parts: string[]) => string,
  ...parts: fc.Arbitrary<string>[]
) => fc.tuple(...parts).map((all) => `(${write(...all)})`);

/** Integer expressions with no undefined behaviour, given that signed overflow wraps. */
function expressions(
  leaf: fc.Arbitrary<string>,
  depth: number,
): fc.Arbitrary<string> {
  if (depth === 0) {
    return fc.oneof(
      leaf,
      leaf,
      fc.constantFrom(...LITERALS).map((x) => `(${x})`),
    );
  }
  const inner = expressions(leaf, depth - 1), float = pick("float double");
  return fc.oneof(
    expressions(leaf, 0),
    form((t, x) => `(${t}) ${x}`, type, inner),
    form((op, x) => op + x, pick("- ~ ! +"), inner),
    form((x, op, y) => `${x} ${op} ${y}`, inner, pick("+ - * & | ^"), inner),
    form((x, op, y) => `${x} ${op} ${y}`, inner, pick("+ - * & | ^"), inner),
    form(
      (x, op, y) => `${x} ${op} ${y}`,
      inner,
      pick("< <= > >= == != && || ,"),
      inner,
    ),
    form(
      (x, op, y) => `${x} ${op} ((${y} & 0xffd) | 2)`,
      inner,
      pick("/ %"),
      inner,
    ),
    form((x, op, y) => `${x} ${op} (${y} & 31)`, inner, pick("<< >>"), inner),
    form(
      (x, op, y) => `(uint64_t) ${x} ${op} (${y} & 63)`,
      inner,
      pick("<< >>"),
      inner,
    ),
    form((x, y, z) => `${x} ? ${y} : ${z}`, inner, inner, inner),
    form(
      (t, x, op, y) =>
        `(int64_t) ((${t}) ${x} / 1e7f ${op} (int16_t) ${y} * 0.3f)`,
      float,
      inner,
      pick("+ - *"),
      inner,
    ),
  );
}

const inMacro = expressions(
  fc.constantFrom(
    "((int32_t) (a))",
    "((uint32_t) (b))",
    "((int64_t) (c) + 0)",
    "((uint64_t) (d) + 0)",
  ),
  4,
);
const inFunction = expressions(pick("a b c d v w"), 2);
const statement = fc.oneof(
  fc.tuple(pick("v w a d"), pick("= += -= *= &= |= ^="), inFunction).map((
    all,
  ) => `${all.join(" ")};`),
  fc.tuple(pick("v w"), pick("<<= >>= /= %="), inFunction).map(([x, op, y]) =>
    `${x} ${op} (${y} & 14) + 1;`
  ),
  pick("c=v++; c=--w; b=(v+=3); w=v--; w++;"),
);
const body = fc.tuple(
  type,
  type,
  statement,
  inFunction,
  statement,
  statement,
  inFunction,
)
  .map(([t, u, first, test, yes, no, last]) =>
    `${t} v = c; ${u} w = d; ${first} if (${test}) { ${yes} } else { ${no} } return ${last} ^ v ^ w;`
  );

const edges = (bits: number) =>
  fc.oneof(
    fc.bigInt(0n, 2n ** BigInt(bits) - 1n),
    fc.constantFrom(
      0n,
      1n,
      -1n,
      255n,
      2n ** BigInt(bits - 1),
      2n ** BigInt(bits - 1) - 1n,
    ),
  );
const inputs =
  (await sample(fc.tuple(edges(32), edges(32), edges(64), edges(64)), 20)).map((
    [a, b, c, d],
  ) => [
    BigInt.asIntN(32, a),
    BigInt.asUintN(32, b),
    BigInt.asIntN(64, c),
    BigInt.asUintN(64, d),
  ]);

it("translates random expressions and statements as gcc compiles them", async () => {
  const macros = await sample(inMacro, COUNT),
    bodies = await sample(body, COUNT);
  const all =
    "(void) ((int32_t) (a) + (uint32_t) (b) + (int64_t) (c) + (uint64_t) (d))";
  const header = writeFiles({
    "random.h": [
      "#include <stdint.h>",
      ...macros.map((text, i) => `#define M${i}(a, b, c, d) (${all}, ${text})`),
      ...bodies.map((text, i) =>
        `static inline uint64_t F${i}(${PARAMETERS}) { ${text} }`
      ),
      ...macros.flatMap((_, i) => [`M${i}`, `F${i}`]).map((name) =>
        `uint64_t gcc_${name}(${PARAMETERS}); int negative_${name}(${PARAMETERS});`
      ),
    ].join("\n"),
  });
  const cases = [
    ...macros.map((text, i) => [`M${i}`, text]),
    ...bodies.map((text, i) => [`F${i}`, text]),
  ];
  const library = compileLibrary(
    `#include "${header}"\n` +
      cases.map(([name]) =>
        `uint64_t gcc_${name}(${PARAMETERS}) { return ${name}(a, b, c, d); }
       int negative_${name}(${PARAMETERS}) { return ${name}(a, b, c, d) < 0; }`
      ).join("\n"),
    { compiler: "gcc", flags: ["-O0", "-w", "-fwrapv", "-ffp-contract=off"] },
  );
  const { code, module } = await load(header, "--library", library);
  assertEquals(omissionsOf(code), []);
  using lib = module.open();
  for (const [name, text] of cases) {
    for (const input of inputs) {
      const bits = lib.symbols[`gcc_${name}`](...input);
      const expected = lib.symbols[`negative_${name}`](...input)
        ? BigInt.asIntN(64, bits)
        : bits;
      assertEquals(
        BigInt(module[name](...input)),
        expected,
        `${text} of ${input}`,
      );
    }
  }
});
