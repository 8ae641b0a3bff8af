import { assertEquals, assertStrictEquals } from "@std/assert";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import {
  readBinary128,
  readX87,
  writeBinary128,
  writeX87,
} from "../../src/memory/float_formats.ts";
import { compileLibrary, MACOS, WINDOWS } from "../support/mod.ts";

const X86 = Deno.build.arch === "x86_64";

/** Those that the system's compiler has. */
const FORMATS = [
  ...MACOS ? [] : [{
    name: "binary128",
    spelling: X86 ? "__float128" : "long double",
    fractionWidth: 112,
    read: readBinary128,
    write: writeBinary128,
  }],
  ...X86
    ? [{
      name: "x87",
      spelling: "long double",
      fractionWidth: 64,
      read: readX87,
      write: writeX87,
    }]
    : [],
];

const SYMBOLS = {
  narrow: { parameters: ["buffer"], result: "f64" },
  widen: { parameters: ["buffer", "f64"], result: "void" },
} as const;

const RUNS = { seed: 1, numRuns: 5000 };

/** Exponents around those where a double overflows, turns subnormal and vanishes. */
const exponents = fc.oneof(
  fc.integer({ min: 0, max: 0x7fff }),
  fc.constantFrom(0, 1, 0x7ffe, 0x7fff),
  fc.integer({ min: 16383 - 1078, max: 16383 - 1020 }),
  fc.integer({ min: 16383 + 1021, max: 16383 + 1025 }),
  fc.integer({ min: 16383 - 1022, max: 16383 + 1023 }),
);

/** Fractions that end in a run of zeros, or a hair to either side, so that ties are common. */
function fractions(width: number) {
  const all = (1n << BigInt(width)) - 1n;
  return fc.tuple(
    fc.oneof(fc.bigInt(0n, all), fc.constant(all)),
    fc.oneof(
      fc.integer({ min: 0, max: width }),
      fc.integer({ min: width - 55, max: width - 52 }),
    ),
    fc.constantFrom(0n, 0n, 1n, -1n),
  ).map(([bits, zeros, hair]) =>
    (bits >> BigInt(zeros) << BigInt(zeros)) + hair & all
  );
}

for (const { name, spelling, fractionWidth, read, write } of FORMATS) {
  describe(name, () => {
    let gcc: Deno.DynamicLibrary<typeof SYMBOLS>;
    beforeAll(() => {
      gcc = Deno.dlopen(
        compileLibrary(
          `
          double narrow(const ${spelling} *wide) { return *wide; }
          void widen(${spelling} *wide, double value) { *wide = value; }
        `,
          { flags: WINDOWS ? ["-mlong-double-80"] : [] },
        ),
        SYMBOLS,
      );
    });
    afterAll(() => gcc.close());

    it("rounds any bits to the double that gcc gives", () => {
      fc.assert(
        fc.property(
          fc.boolean(),
          exponents,
          fractions(fractionWidth),
          (negative, exponent, fraction) => {
            const bits = BigInt(negative ? exponent | 0x8000 : exponent) <<
                BigInt(fractionWidth) | fraction;
            const bytes = new Uint8Array(
              BigUint64Array.of(bits, bits >> 64n).buffer,
            );
            const view = new DataView(Uint8Array.of(0xff, ...bytes).buffer);
            assertStrictEquals(read(view, 1), gcc.symbols.narrow(bytes));
          },
        ),
        { ...RUNS, numRuns: 20_000 },
      );
    });

    it("writes the bytes that gcc does, and no others", () => {
      const edges = [
        0,
        -0,
        NaN,
        Infinity,
        -Infinity,
        Number.MIN_VALUE,
        -Number.MAX_VALUE,
        2 ** -1022,
        2 ** -1023,
      ];
      fc.assert(
        fc.property(fc.double(), (value) => {
          const expected = new Uint8Array(16);
          gcc.symbols.widen(expected, value);
          const actual = new Uint8Array(18).fill(0xff);
          write(new DataView(actual.buffer), 1, value);
          assertEquals([...actual], [0xff, ...expected, 0xff]);
          assertStrictEquals(read(new DataView(actual.buffer), 1), value);
        }),
        { ...RUNS, examples: edges.map((edge): [number] => [edge]) },
      );
    });
  });
}
