import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { bindingsOf } from "../support/dlopen_spy.ts";
import { coldAndHot, compileLibrary } from "../support/mod.ts";

const path = await compileLibrary(`
  #include <errno.h>
  int first_minus(const int *a, const int *b) { return *a - *b; }
  int *second(int *a) { return a + 1; }
  void twice(double scale, int *a) { *a *= 2 * scale; }
  int with_errno(int *a) { errno = *a; return *a + 1; }
  int (*get_first_minus(void))(const int *, const int *) { return first_minus; }
  static int (*kept)(int);
  void keep(int (*f)(int)) { kept = f; }
  int through_kept(int *a) { return kept(*a); }
`);

const Ints = c.ptr(c.int);
const Difference = c.fn({ parameters: [Ints, Ints], result: c.int });
const Unary = c.fn({ parameters: [c.int], result: c.int });

function open() {
  return dlopen(path, {
    first_minus: "int first_minus(const int *, const int *)",
    second: { parameters: [Ints], result: Ints },
    twice: { parameters: [c.double, Ints], result: c.void },
    with_errno: { parameters: [Ints], result: c.int, errno: "crt" },
    get_first_minus: { parameters: [], result: Difference },
    keep: { parameters: [Unary], result: c.void },
    through_kept: { parameters: [Ints], result: c.int },
  });
}

/** More calls than it takes for a function to be bound again. */
const MANY = 10_000;

/** Two integers, the first of them `n`: inside V8's heap, or in the middle of a buffer. */
function arrayOf(n: number): Int32Array {
  const array = n % 2
    ? new Int32Array(2)
    : new Int32Array(new ArrayBuffer(80), 8, 2);
  array.set([n, -n - 1]);
  return array;
}

/** Runs `check` until its function has been bound again, and then cold and hot. */
function often(check: (n: number) => void): void {
  let n = 0;
  while (n < MANY) check(n++);
  coldAndHot(() => check(n++), check);
}

describe("a parameter that gets another typed array at each call", () => {
  it("has its function bound again, once, and still takes all else", () => {
    using lib = open();
    const { first_minus } = lib.symbols, holder = c.int.holder(7);
    first_minus(arrayOf(0), arrayOf(0));
    const bound = bindingsOf(() =>
      often((n) => {
        assertEquals(first_minus(arrayOf(3 * n), arrayOf(n)), 2 * n);
        assertEquals(first_minus(holder, arrayOf(n)), 7 - n);
        assertEquals(first_minus(arrayOf(n), [1]), n - 1);
      })
    );
    assertEquals(bound, ["buffer,u64"]);
  });

  it("shows what C wrote, and bounds a pointer into the array", () => {
    using lib = open();
    const { twice, second } = lib.symbols;
    often((n) => {
      const array = arrayOf(n);
      twice(1.5, array);
      assertEquals(array[0], 3 * n);
      assertEquals(second(array)!.value, -n - 1);
    });
    assertThrows(() => second(arrayOf(1))!.at(1), RangeError, "from -1 to 0");
  });

  it("works with errno, through a pointer and with a callback under it", () => {
    using lib = open(), next = Unary.callback((n) => n + 1);
    const { with_errno, get_first_minus, keep, through_kept } = lib.symbols;
    const difference = get_first_minus()!;
    keep(next);
    often((n) => {
      assertEquals(with_errno(arrayOf(n)), { value: n + 1, errno: n });
      assertEquals(difference(arrayOf(n + 5), arrayOf(n)), 5);
      assertEquals(through_kept(arrayOf(n)), n + 1);
    });
  });

  it("still refuses what C cannot use", () => {
    using lib = open();
    const { twice } = lib.symbols, detached = arrayOf(0);
    (detached.buffer as ArrayBuffer).transfer();
    often((n) => twice(1, arrayOf(n)));
    assertThrows(() => twice(1, detached), TypeError, "detached");
    assertThrows(() => twice(1, new Int32Array(0)), RangeError, "4 bytes");
    assertThrows(() => twice(1, new Float32Array(1) as never), TypeError);
    const posing = Object.assign(new Uint8Array(1), {
      constructor: Int32Array,
    });
    assertThrows(() => twice(1, posing as never), TypeError);
  });

  it("does not load a closed library again", () => {
    const lib = open(), { twice } = lib.symbols;
    twice(1, arrayOf(0));
    lib.close();
    const bound = bindingsOf(() => {
      for (let n = 0; n < MANY; n++) {
        assertThrows(() => twice(1, arrayOf(n)), Error, "closed");
      }
    });
    assertEquals(bound, []);
  });
});
