// A large struct goes as the address of a copy on Windows and AArch64, which C may change.
import { assertEquals } from "@std/assert";
import { afterAll, describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { coldAndHot, compileLibrary } from "../support/mod.ts";

const Vec3 = c.struct("Vec3", { x: c.int64, y: c.int64, z: c.int64 });
const MANY = 3000;
const many = Array.from({ length: MANY }, (_, i) => i);

describe("arguments in memory", () => {
  const library = dlopen(
    compileLibrary(`#include <stdarg.h>
    typedef struct { long long x, y, z; } Vec3;
    int spoil(volatile Vec3 a, volatile Vec3 b, void (*between)(void)) {
      a.x += 1;
      if (between) between();
      return 100 * a.x + b.x;
    }
    double weigh(int count, ...) {
      va_list rest;
      va_start(rest, count);
      double total = 0;
      for (int i = 0; i < count; i++) total += i * va_arg(rest, double);
      va_end(rest);
      return total;
    }`),
    {
      spoil: {
        parameters: [Vec3, Vec3, c.fn({ parameters: [], result: c.void })],
        result: c.int,
      },
      weigh: {
        parameters: [c.int],
        result: c.double,
        variadic: true,
        nonblocking: true,
      },
    },
  );
  const { spoil, weigh } = library.symbols;
  afterAll(() => library.close());

  it("are copied once for each parameter and each nested call", () => {
    const outer = Vec3.create({ x: 3n }), inner = Vec3.create({ x: 7n });
    const nested = () => assertEquals(spoil(inner, inner, null), 807);
    coldAndHot(() => assertEquals(spoil(outer, outer, nested), 403), spoil);
    assertEquals([outer.x, inner.x], [3n, 7n]);
  });

  it("may take several pages of a new thread's stack", async () => {
    const call = weigh.with(...many.map(() => c.double)) as (
      ...args: number[]
    ) => Promise<number>;
    assertEquals(
      await call(MANY, ...many),
      many.reduce((total, i) => total + i * i),
    );
  });
});
