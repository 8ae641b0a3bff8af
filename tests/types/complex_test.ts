import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { deepStrictEqual, notDeepStrictEqual } from "node:assert";
import { c, dlopen } from "../../mod.ts";
import { host } from "../../src/abi/platform.ts";
import { coldAndHot, compileLibrary } from "../support/mod.ts";

const library = compileLibrary(`
typedef double _Complex Z;
void store(Z *to) { __real__ *to = 1.5; __imag__ *to = -2; }
Z sum(const Z *all, int count) {
  Z total = 0;
  while (count--) total += all[count];
  return total;
}
long double _Complex twice_over(long double _Complex (*f)(long double _Complex), long double _Complex z) {
  return f(f(z));
}
`);
const Z = c.complex(c.double);

describe("c.complex", () => {
  it("is one type for each float type, and no other", () => {
    assertStrictEquals(c.complex(c.double), Z);
    assertEquals([`${Z}`, Z.size, Z.align], ["double _Complex", 16, 8]);
    // @ts-expect-error An integer is no float.
    assertThrows(() => c.complex(c.int), TypeError, "a float type");
  });

  it("reads as a plain copy in holders, fields and arrays", () => {
    const Wave = c.struct("Wave", {
      z: c.complex(c.float16),
      row: c.array(Z, 2),
    });
    const wave = Wave.create({ row: [{ re: 1, im: -0 }] });
    const before = wave.z;
    wave.z = { re: 0.5, im: 2 };
    assertEquals(before, { re: 0, im: 0 });
    assertEquals(Wave.toObject(wave), {
      z: { re: 0.5, im: 2 },
      row: [{ re: 1, im: -0 }, { re: 0, im: 0 }],
    });
    const re: number = c.complex(c.float).holder({ re: 0.1, im: 0 }).value.re;
    assertEquals(re, Math.fround(0.1));
  });

  it("counts with both parts where values are compared", () => {
    const Either = c.union("Either", { z: Z, d: c.double });
    const z = { re: 1, im: 2 };
    assertEquals(Either.create({ z, d: 1 }).z, z);
    assertThrows(() => Either.create({ z, d: 3 }), TypeError, "share bytes");
    deepStrictEqual(Either.create({ z }), Either.create({ z }));
    notDeepStrictEqual(
      Either.create({ z }),
      Either.create({ z: { re: 1, im: 3 } }),
    );
  });

  it("changes nothing when it refuses a value", () => {
    const z = Z.holder({ re: 1, im: 2 });
    // @ts-expect-error A part is missing.
    assertThrows(() => z.value = { re: 7 }, TypeError, "part im");
    // @ts-expect-error A number is not converted.
    assertThrows(() => z.value = 7, TypeError, "pass { re: 7, im: 0 }");
    // @ts-expect-error Nor is null.
    assertThrows(() => z.value = null, TypeError, "{ re, im }");
    assertEquals(z.value, { re: 1, im: 2 });
  });

  it("is not written to memory that its getter disposed", () => {
    const z = Z.holder();
    const value = {
      re: 1,
      get im() {
        z[Symbol.dispose]();
        return 2;
      },
    };
    assertThrows(() => z.value = value, TypeError, "disposed");
  });
});

for (const portable of [false, true]) {
  describe(`complex numbers in calls, portable: ${portable}`, () => {
    const open = () =>
      dlopen(library, {
        store: "void store(double complex *to)",
        out: { name: "store", parameters: [c.out(Z)], result: c.void },
        sum: "double complex sum(const double complex *all, int count)",
      }, { portable });

    it("go behind a pointer as holders and typed arrays of their parts", () => {
      using lib = open();
      const { store, out } = lib.symbols, parts = new Float64Array(2);
      store(parts);
      assertEquals([...parts], [1.5, -2]);
      coldAndHot(() => assertEquals(out(), [{ re: 1.5, im: -2 }]));
      assertThrows(() => store(new Float64Array(1)), RangeError);
      // @ts-expect-error The parts are doubles.
      assertThrows(() => store(new Float32Array(4)), TypeError);
      // @ts-expect-error C would write to a copy.
      assertThrows(() => store({ re: 1, im: 2 }), TypeError, "holder");
    });

    it("go behind a const pointer as literals too", () => {
      using lib = open();
      const { sum } = lib.symbols, z = { re: 1, im: 2 };
      coldAndHot(() => {
        assertEquals(sum(z, 1), z);
        assertEquals(sum(Z.holder(z), 1), z);
        assertEquals(sum([z, z], 2), { re: 2, im: 4 });
        assertEquals(sum(Float64Array.of(1, 2, 3, 4), 2), { re: 4, im: 6 });
      });
    });

    it("have long double parts, or are refused with the reason", () => {
      const open = () =>
        dlopen(library, {
          twice:
            "long double complex twice_over(long double complex (*)(long double complex), long double complex)",
        }, { portable });
      if (portable && host.longDouble !== "binary64") {
        assertThrows(open, TypeError, "which Deno cannot reach");
        return;
      }
      using lib = open();
      // More rounds than x87 has registers, so that one left over would show.
      for (let i = 0; i < 10; i++) {
        assertEquals(
          lib.symbols.twice(({ re, im }) => ({ re: -im, im: re }), {
            re: 1,
            im: 2,
          }),
          { re: -1, im: -2 },
        );
      }
    });
  });
}
