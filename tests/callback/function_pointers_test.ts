import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, Pointer } from "../../mod.ts";
import { coldAndHot, fixture, LIBC, POSIX } from "../support/mod.ts";

const Unary = c.fn({ parameters: [c.int], result: c.int });
const Half = c.fn({ parameters: [c.double], result: c.double });
const Vtable = c.struct("Vtable", { twice: Unary, half: Half });

for (const portable of [false, true]) {
  const { symbols: lib } = dlopen(fixture("patterns"), {
    get_twice: { parameters: [], result: Unary },
    vtable: { variable: Vtable },
    apply: { parameters: [Unary, c.int], result: c.int },
    echo_int: { parameters: [c.int], result: c.int },
    same_function: { parameters: [Unary, Unary], result: c.bool },
    as_function: { name: "echo_text", parameters: [c.pointer], result: Unary },
  }, { portable });
  const { symbols: libc } = dlopen(POSIX, {
    snprintf: {
      parameters: [c.ptr(c.char), c.size_t, c.string],
      result: c.int,
      variadic: true,
    },
  }, { portable });

  describe(`function pointers, portable: ${portable}`, () => {
    it("are callable from results and vtables, with checked arguments", () =>
      coldAndHot(() => {
        assertEquals(lib.get_twice()!(21), 42);
        assertEquals(lib.vtable.value.half!(5), 2.5);
        assertThrows(
          () => lib.get_twice()!(0.5),
          TypeError,
          "Cannot call int (*)(int): argument 1",
        );
      }));

    it("go back to C as the same address", () => {
      assertEquals(
        lib.same_function(lib.get_twice(), lib.vtable.value.twice),
        true,
      );
      assertEquals(lib.same_function(lib.echo_int, lib.echo_int), true);
      assertEquals(lib.same_function(lib.echo_int, lib.get_twice()), false);
      assertEquals(lib.apply(lib.echo_int, 4), 4);
      assertEquals(Vtable.create({ twice: lib.get_twice() }).twice!(4), 8);
    });

    it("are null for NULL", () => {
      assertStrictEquals(lib.as_function(null), null);
      assertStrictEquals(Vtable.create().half, null);
      assertEquals(lib.apply(null, 1), -1);
    });

    it("must have the declared signature", () => {
      assertThrows(
        () => lib.apply(lib.vtable.value.half, 1),
        TypeError,
        "not double (*)(double)",
      );
    });

    it("come from a void pointer, but never from data", () => {
      const raw = Deno.dlopen(LIBC, { abs: { type: "pointer" } });
      const address = Deno.UnsafePointer.value(raw.symbols.abs);
      raw.close();
      assertEquals(Unary.from(Pointer.from(address)!)(-3), 3);
      assertEquals(Unary.from(lib.get_twice()!.pointer)(3), 6);
      const data = c.int.holder().cast(c.void);
      assertThrows(() => Unary.from(data), TypeError, "not code");
    });

    it("pass a sentinel along, but refuse to call it", () => {
      for (const sentinel of [Pointer.from(1n), Pointer.from(-1n)]) {
        const fn = lib.as_function(sentinel)!;
        assertEquals(lib.same_function(fn, sentinel), true);
        assertThrows(() => fn(1), RangeError, "sentinel");
      }
    });
  });

  describe(`variadic functions, portable: ${portable}`, () => {
    const text = c.chars(64).holder();

    it("promote their extras as C does", () =>
      coldAndHot(() => {
        const print = libc.snprintf.with(c.float, c.schar, c.ushort, c.bool);
        print(text, 64, "%.10f %d %d %d", 0.1, -5, 65535, true);
        assertEquals(text.value, "0.1000000015 -5 65535 1");
        assertThrows(
          () => print(text, 64, "", 0, 128, 0, true),
          RangeError,
          "argument 5 (signed char)",
        );
      }));

    it("bind each list of extras once", () => {
      assertStrictEquals(libc.snprintf.with(c.int), libc.snprintf.with(c.int));
    });

    it("refuse extras that have no type", () => {
      assertEquals(libc.snprintf(text, 64, "plain"), 5);
      // @ts-expect-error: the extra has no type.
      assertThrows(() => libc.snprintf(text, 64, "%d", 1), TypeError, ".with(");
    });
  });
}
