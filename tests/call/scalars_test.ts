import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, type CType, dlopen } from "../../mod.ts";
import { coldAndHot, fixture, MACOS, WINDOWS } from "../support/mod.ts";

const MIN = -(2n ** 63n), MAX = 2n ** 64n - 1n;
const ARM = Deno.build.arch === "aarch64";
type TypedArrayClass = new (length: number) => ArrayLike<unknown>;

/** What each `store_` function in the fixture writes, and the type's typed array. */
const STORED: Record<string, [unknown, TypedArrayClass?]> = {
  int8: [-100, Int8Array],
  uint8: [200, Uint8Array],
  int16: [-30000, Int16Array],
  uint16: [60000, Uint16Array],
  int32: [-2e9, Int32Array],
  uint32: [4e9, Uint32Array],
  char: [65, Uint8Array],
  schar: [-100, Int8Array],
  uchar: [200, Uint8Array],
  short: [-30000, Int16Array],
  ushort: [60000, Uint16Array],
  int: [-2e9, Int32Array],
  uint: [4e9, Uint32Array],
  wchar_t: WINDOWS
    ? [0xf600, Uint16Array]
    : [0x1f600, ARM && !MACOS ? Uint32Array : Int32Array],
  int64: [MIN, BigInt64Array],
  uint64: [MAX, BigUint64Array],
  long: WINDOWS ? [-(2n ** 31n), Int32Array] : [MIN, BigInt64Array],
  ulong: WINDOWS ? [2n ** 32n - 1n, Uint32Array] : [MAX, BigUint64Array],
  longlong: [MIN, BigInt64Array],
  ulonglong: [MAX, BigUint64Array],
  size_t: [MAX, BigUint64Array],
  ssize_t: [MIN, BigInt64Array],
  ptrdiff_t: [MIN, BigInt64Array],
  intptr_t: [MIN, BigInt64Array],
  uintptr_t: [MAX, BigUint64Array],
  time_t: [MIN, BigInt64Array],
  int128: [-(2n ** 100n)],
  uint128: [2n ** 128n - 1n],
  bool: [true],
  bool32: [true],
  ...MACOS && !ARM ? {} : { float16: [1.5, Float16Array] },
  float: [Math.fround(0.1), Float32Array],
  double: [0.1, Float64Array],
  longdouble: [0.1],
  ...MACOS ? {} : { float128: [0.1] },
};

/** Microsoft's compiler lacks these, so on Windows they only pass by pointer. */
const BY_POINTER = WINDOWS ? ["int128", "uint128", "float16", "float128"] : [];

function open(name: string) {
  const type = c[name as "int"] as unknown as CType<unknown, unknown, "void">;
  const { symbols } = dlopen(fixture("patterns"), {
    store: { name: `store_${name}`, parameters: [c.ptr(type)], result: c.void },
    stored: {
      name: `store_${name}`,
      parameters: [c.out(type)],
      result: c.void,
    },
    size: { name: `size_of_${name}`, variable: c.int },
    align: { name: `align_of_${name}`, variable: c.int },
    signed: { name: `signed_${name}`, variable: c.bool32 },
    calls: { variable: c.int },
  });
  const byValue = () =>
    dlopen(fixture("patterns"), {
      put: {
        name: `put_${name}`,
        parameters: [c.ptr(type), type],
        result: c.void,
      },
      echo: { name: `echo_${name}`, parameters: [type], result: type },
    }).symbols;
  return { type, lib: symbols, byValue };
}

describe("every scalar type", () => {
  for (const [name, [expected, TypedArray]] of Object.entries(STORED)) {
    it(`${name} has C's layout, and comes out through a pointer`, () => {
      const { type, lib } = open(name);
      assertEquals([type.size, type.align], [lib.size.value, lib.align.value]);
      coldAndHot(() => {
        const holder = type.holder();
        lib.store(holder);
        assertStrictEquals(holder.value, expected);
        assertEquals(lib.stored(), [expected]);
        if (TypedArray === undefined) return;
        const array = new TypedArray(1);
        lib.store(array as Uint8Array);
        assertStrictEquals(
          array[0],
          WINDOWS && /^u?long$/.test(name) ? Number(expected) : expected,
        );
      });
    });

    if (BY_POINTER.includes(name)) {
      it(`${name} is refused by value`, () => {
        assertThrows(open(name).byValue, TypeError, "compilers disagree");
      });
      continue;
    }
    it(`${name} goes in and out by value`, () => {
      const { type, byValue } = open(name), { echo, put } = byValue();
      coldAndHot(() => {
        const copy = type.holder();
        assertStrictEquals(echo(expected), expected);
        put(copy, expected);
        assertStrictEquals(copy.value, expected);
      });
    });
  }
});

describe("the range of every integer type", () => {
  const integers = Object.keys(STORED).filter((name) =>
    !/bool|float|double/.test(name) && !BY_POINTER.includes(name)
  );
  for (const name of integers) {
    it(`${name} takes both ends, and nothing beyond or between`, () => {
      const { type, lib, byValue } = open(name), { echo } = byValue();
      const count = 2n ** BigInt(type.size * 8);
      const least = lib.signed.value ? -count / 2n : 0n,
        most = least + count - 1n;
      const asRead = typeof STORED[name][0] === "bigint" ? BigInt : Number;
      const safe = (n: bigint) => Number.isSafeInteger(Number(n));
      const both = (n: bigint) => safe(n) ? [n, Number(n)] : [n];
      const inside = [
        least,
        most,
        0n,
        2n ** 31n,
        2n ** 53n - 1n,
        1n - 2n ** 53n,
      ]
        .filter((n) => n >= least && n <= most).flatMap(both);
      const holder = type.holder(1);
      coldAndHot(() => {
        for (const value of [...inside, -0]) {
          assertStrictEquals(echo(value), asRead(BigInt(value)));
        }
        const calls = lib.calls.value;
        for (
          const value of [...both(least - 1n), ...both(most + 1n), 2 ** 53]
        ) {
          assertThrows(() => echo(value), RangeError);
          assertThrows(() => holder.value = value, RangeError);
        }
        for (const value of [1.5, NaN, Infinity, "12", true, null]) {
          assertThrows(() => echo(value), TypeError);
        }
        assertEquals([lib.calls.value, holder.value], [calls, asRead(1)]);
      }, echo);
    });
  }
});

describe("c.number", () => {
  const { symbols: lib } = dlopen(fixture("patterns"), {
    echo_int64: { parameters: [c.int64], result: c.number(c.int64) },
    echo_uint64: { parameters: [c.uint64], result: c.number(c.uint64) },
  });
  const echoes = [lib.echo_int64, lib.echo_uint64];
  if (!BY_POINTER.includes("int128")) {
    echoes.push(
      dlopen(fixture("patterns"), {
        echo_int128: { parameters: [c.int128], result: c.number(c.int128) },
      }).symbols.echo_int128,
    );
  }

  it("reads safe integers as numbers, and refuses the rest", () =>
    coldAndHot(() => {
      for (const echo of echoes) {
        for (const n of [0, 2 ** 31, 2 ** 32, 2 ** 53 - 1]) {
          assertStrictEquals(echo(n), n);
        }
        assertThrows(
          () => echo(2n ** 53n + 1n),
          RangeError,
          "9007199254740993",
        );
      }
      assertStrictEquals(lib.echo_int64(-1), -1);
      assertStrictEquals(lib.echo_int64(-(2 ** 31) - 1), -(2 ** 31) - 1);
      assertThrows(() => lib.echo_uint64(MAX), RangeError);
    }));
});

describe("floating-point holders", () => {
  it("round to nearest even, and show the exact bits", () => {
    const half = c.float16.holder(2049);
    assertEquals([half.value, ...half.bytes()], [2048, 0x00, 0x68]);
    if (!("float128" in STORED)) return;
    const { type, lib } = open("float128");
    const tenth = type.holder();
    lib.store(tenth);
    assertEquals([...tenth.bytes().slice(0, 2)], [0x9a, 0x99]);
    assertEquals([...type.holder(0.1).bytes().slice(0, 2)], [0, 0]);
  });
});
