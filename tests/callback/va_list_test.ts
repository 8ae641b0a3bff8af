import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, type VaList } from "../../mod.ts";
import { coldAndHot, compileLibrary } from "../support/mod.ts";

const library = compileLibrary(`
#include <stdarg.h>
static int relay(void (*f)(int, va_list), int count, ...) {
  va_list list;
  va_start(list, count);
  f(count, list);
  va_end(list);
  return count;
}
int with_list(void (*f)(int, va_list)) { return relay(f, 3, 1, 20, 300, "text", 0.1f, (char)'x'); }
int with_dots(int (*f)(int, ...)) { return f ? f(3, 1, 20, 300, "text", 0.1f, (char)'x') : -1; }
int total(int count, va_list list) {
  int sum = 0;
  while (count--) sum += va_arg(list, int);
  return sum;
}
`);

const open = (portable = false) =>
  dlopen(library, {
    with_list: "int with_list(void (*)(int, va_list))",
    with_dots: "int with_dots(int (*)(int, ...))",
    total: "int total(int count, va_list list)",
    later: { prototype: "int total(int, va_list)", nonblocking: true },
  }, { portable });

const WAYS = [
  ["with_list", false],
  ["with_list", true],
  ["with_dots", false],
] as const;

for (const [name, portable] of WAYS) {
  describe(`the VaList of ${name}, portable: ${portable}`, () => {
    function run(body: (list: VaList, lib: ReturnType<typeof open>) => void) {
      using lib = open(portable);
      let calls = 0;
      lib.symbols[name]((_count, list) => (body(list, lib), ++calls));
      assertEquals(calls, 1);
    }

    it("gives each value as its own type", () =>
      coldAndHot(() =>
        run((list) => {
          const values: [number, number, boolean, string | null, ...number[]] =
            [
              list.next(c.int),
              list.next(c.short),
              list.next(c.bool32),
              list.next(c.string),
              list.next(c.float),
              list.next(c.char),
            ];
          assertEquals(values, [1, 20, true, "text", Math.fround(0.1), 120]);
        })
      ));

    it("goes on to C from its position, which does not move", () =>
      run((list, lib) => {
        const { total } = lib.symbols;
        assertEquals([total(3, list), total(3, list)], [321, 321]);
        assertEquals(list.next(c.int), 1);
        const [sum] = lib.call("total", {
          returning: "int",
          taking: ["int", "vaList"],
          as: [2, list],
        });
        assertEquals([sum, list.next(c.int)], [320, 20]);
      }));

    it("stays where it is when a type is refused", () =>
      run((list) => {
        assertThrows(() => list.next(c.void), TypeError, "has no size");
        assertThrows(() => list.next(c.chars(4)), TypeError, "use c.ptr");
        // @ts-expect-error It is no descriptor.
        assertThrows(() => list.next("int"), TypeError, "such as c.int");
        assertEquals(list.next(c.int), 1);
      }));

    it("ends when the callback returns or throws", () => {
      const kept: VaList[] = [];
      run((list) => kept.push(list));
      assertThrows(
        () =>
          run((list) => {
            kept.push(list);
            list.next(c.int);
            throw new RangeError("mine");
          }),
        RangeError,
        "mine",
      );
      using lib = open(portable);
      assertEquals(kept.length, 2);
      for (const list of kept) {
        const words = "ended when its callback returned";
        assertThrows(() => list.next(c.int), TypeError, words);
        assertThrows(() => lib.symbols.total(0, list), TypeError, words);
      }
    });

    it("is refused by a nonblocking call", async () => {
      let promise: Promise<number>;
      run((list, lib) => promise = lib.symbols.later(3, list));
      await assertRejects(() => promise, TypeError, "make a blocking call");
    });
  });
}

describe("a va_list parameter", () => {
  it("says what to do with anything else", () => {
    using lib = open();
    for (const value of [[1, 2], null, c.int.holder()]) {
      // @ts-expect-error It is no list.
      assertThrows(() => lib.symbols.total(2, value), TypeError, "takes ...");
    }
  });

  it("is the only place for the type", () => {
    assertThrows(
      () => c.struct("S", { list: c.vaList }),
      TypeError,
      "only be a parameter",
    );
    assertThrows(
      () => c.fn({ parameters: [], result: c.vaList }),
      TypeError,
      "only be a parameter",
    );
  });
});

describe("a variadic callback", () => {
  it("can be stored, and called from JS through C", () => {
    const Sum = c.fn({ parameters: [c.int], result: c.double, variadic: true });
    using sum = Sum.callback((count, list) => {
      let total = 0;
      while (count--) total += list.next(c.double);
      return total;
    });
    const twelve = Array.from({ length: 12 }, (_, i) => 2 ** i);
    const call = sum.with(...twelve.map(() => c.double));
    assertEquals(call(12, ...twelve), 4095);
  });

  it("is refused on the portable path, where null still fits", () => {
    using lib = open(true);
    assertEquals(lib.symbols.with_dots(null), -1);
    assertThrows(
      () => lib.symbols.with_dots(() => 0),
      TypeError,
      "cannot be variadic",
    );
  });
});
