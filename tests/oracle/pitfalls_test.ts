// Known faults of FFI libraries, each on both paths: cold, hot and nonblocking.
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, ref } from "../../mod.ts";
import { coldAndHot, fixture } from "../support/mod.ts";
import { bytesOf, type Dynamic } from "./js_values.ts";

const FIXTURE = fixture("abi_pitfalls");

const IntOrDouble = c.union("IntOrDouble", { i: c.int, d: c.double });
const Floats = c.union("Floats", { f: c.float, d: c.double });
const Tagged = c.struct("Tagged", { k: c.int8, d: c.double });
const Point = c.struct("Point", { x: c.int, y: c.int });
const Line = c.struct("Line", { from: Point, to: Point });
const Empty = c.struct("Empty", {});
const Bits = c.struct("Bits", {
  a: c.bits(c.schar, 8),
  b: c.bits(c.int, 21),
  c: c.bits(c.schar, 2),
  d: c.bits(c.schar, 1),
});
const Header = c.struct("Header", {
  v: c.array(c.uint8, 2),
  id: c.chars(32),
  flags: c.uint32,
}, { pack: 1 });
const Wide = c.struct("Wide", { c: c.char, x: c.longdouble });

const Vector = c.struct("Vector", { x: c.float, y: c.float });

const BITS = { a: 1, b: 15, c: -1, d: -1 };
const INT64_MIN = -(2n ** 63n);

/** A function, one call to it, and what `read` must make of the result. */
interface Case {
  library?: string;
  entry: {
    name: string;
    parameters: unknown[];
    result: unknown;
    variadic?: boolean;
    errno?: boolean;
  };
  extras?: unknown[];
  args: unknown[];
  read?: (result: Dynamic) => unknown;
  expected: unknown;
  /** What the portable path says instead. */
  refusal?: string;
}

/** Takes what C wrote, and leaves zeros, so that every call has to write it anew. */
function drain<T extends Float64Array | Uint8Array>(buffer: T): T {
  const copy = buffer.slice() as T;
  buffer.fill(0);
  return copy;
}

const seen = new Float64Array(4);
const text = new Uint8Array(64);

const CASES: Record<string, Case> = {
  "passes a union of an int and a double": {
    entry: {
      name: "add_int_or_double",
      parameters: [IntOrDouble, c.int, c.double],
      result: c.double,
    },
    args: [{ d: 0.5 }, 20, 300],
    expected: 320.5,
  },
  "passes a union of floats": {
    entry: {
      name: "add_floats",
      parameters: [Floats, c.int, c.double],
      result: c.double,
    },
    args: [{ d: 0.5 }, 20, 300],
    expected: 320.5,
  },
  "returns a union of an int and a double": {
    entry: {
      name: "make_int_or_double",
      parameters: [c.double],
      result: IntOrDouble,
    },
    args: [2.5],
    read: (union) => union.d,
    expected: 2.5,
  },
  "returns a union of floats": {
    entry: { name: "make_floats", parameters: [c.float], result: Floats },
    args: [2.5],
    read: (union) => union.f,
    expected: 2.5,
  },
  "keeps a float intact before a struct in the last integer register": {
    entry: {
      name: "last_register",
      parameters: [
        c.int,
        c.int,
        c.int,
        c.int,
        c.int,
        c.float,
        Tagged,
        c.pointer,
      ],
      result: c.void,
    },
    args: [1, 2, 3, 4, 5, 1.5, { k: -7, d: 8.25 }, seen],
    read: () => [...drain(seen)],
    expected: [15, 1.5, -7, 8.25],
  },
  "uses one descriptor for two fields": {
    entry: { name: "reverse", parameters: [Line], result: Line },
    args: [{ from: { x: 1, y: 2 }, to: { x: 3, y: 4 } }],
    read: (line) => Line.toObject(line),
    expected: { from: { x: 3, y: 4 }, to: { x: 1, y: 2 } },
  },
  "passes an empty struct": {
    entry: {
      name: "around_empty",
      parameters: [c.int, Empty, c.int],
      result: c.int,
    },
    args: [4, {}, 2],
    expected: 42,
  },
  "returns an empty struct": {
    entry: { name: "make_empty", parameters: [], result: Empty },
    args: [],
    read: (empty) => Empty.toObject(empty),
    expected: {},
  },
  "passes bitfields of mixed types": {
    entry: { name: "is_bits", parameters: [Bits], result: c.bool },
    args: [BITS],
    expected: true,
  },
  "returns bitfields of mixed types": {
    entry: { name: "make_bits", parameters: [], result: Bits },
    args: [],
    read: (bits) => Bits.toObject(bits),
    expected: BITS,
  },
  "passes and returns a packed struct": {
    entry: { name: "next_header", parameters: [Header], result: Header },
    args: [{ v: [1, 2], id: "name", flags: 0xfffffffe }],
    read: (header) => [...header.v, header.id, header.flags],
    expected: [1, 3, "name", 0xffffffff],
  },
  "passes a struct with a long double": {
    entry: { name: "scale_wide", parameters: [Wide], result: c.longdouble },
    args: [{ c: 3, x: 1.25 }],
    expected: 3.75,
    refusal: "use a C wrapper",
  },
  "calls ldexpl": {
    library: "m",
    entry: {
      name: "ldexpl",
      parameters: [c.longdouble, c.int],
      result: c.longdouble,
    },
    args: [1.5, 2],
    expected: 6,
    refusal: "register, which Deno cannot reach",
  },
  "calls snprintf": {
    library: "c",
    entry: {
      name: "snprintf",
      parameters: [c.ptr(c.char), c.size_t, c.string],
      result: c.int,
      variadic: true,
    },
    extras: [c.int, c.double, c.string],
    args: [text, 64, "%d %.1f %s", 7, 2.5, "x"],
    read: (
      length,
    ) => [length, new TextDecoder().decode(drain(text).subarray(0, 8))],
    expected: [7, "7 2.5 x\0"],
  },
  "reads false from the low byte of a bool": {
    entry: { name: "whole_register", parameters: [c.uint64], result: c.bool },
    args: [0xdeadbeef_cafeba00n],
    expected: false,
  },
  "reads true from the low byte of a bool": {
    entry: { name: "whole_register", parameters: [c.uint64], result: c.bool },
    args: [0xdeadbeef_cafeba01n],
    expected: true,
  },
  "reads an int8_t from the low byte": {
    entry: { name: "whole_register", parameters: [c.uint64], result: c.int8 },
    args: [0x1eadbeef_4afe3afen],
    expected: -2,
  },
  "reads a uint16_t from the low bytes": {
    entry: { name: "whole_register", parameters: [c.uint64], result: c.uint16 },
    args: [0xdeadbeef_cafe8001n],
    expected: 0x8001,
  },
  "round-trips a uint32_t above 2 ** 31": {
    entry: { name: "echo_uint32", parameters: [c.uint32], result: c.uint32 },
    args: [4_000_000_000],
    expected: 4_000_000_000,
  },
  "round-trips the least int64_t": {
    entry: { name: "echo_int64", parameters: [c.int64], result: c.int64 },
    args: [INT64_MIN],
    expected: INT64_MIN,
  },
  "captures the errno of close(-1)": {
    library: "c",
    entry: { name: "close", parameters: [c.int], result: c.int, errno: true },
    args: [-1],
    read: ({ value, errno }) => [value, errno],
    expected: [-1, 9],
  },
};

// Signalling, with a payload, and the two that V8 keeps for itself.
for (
  const bits of [
    0x7ff00001_3f800000n,
    0xfff81234_7f800001n,
    0xfff7ffff_fff7ffffn,
    0xfff6ffff_fff6ffffn,
  ]
) {
  const vector = Vector.create();
  ref(vector).cast(c.uint64).value = bits;
  CASES[`passes two floats that spell the NaN ${bits.toString(16)}`] = {
    entry: { name: "bits_of", parameters: [Vector], result: c.uint64 },
    args: [vector],
    expected: bits,
  };
  CASES[`returns two floats that spell the NaN ${bits.toString(16)}`] = {
    entry: { name: "vector_of", parameters: [c.uint64], result: Vector },
    args: [bits],
    read: (result) => new BigUint64Array(bytesOf(result).slice().buffer)[0],
    expected: bits,
  };
}

async function check(test: Case, portable: boolean) {
  const {
    library = FIXTURE,
    entry,
    extras,
    args,
    read = (result) => result,
    expected,
  } = test;
  // Only a thunk can read errno on the thread of a nonblocking call.
  const nonblockingToo = !(portable && entry.errno);
  const symbols: Dynamic = {
    blocking: entry,
    nonblocking: { ...entry, nonblocking: nonblockingToo },
  };
  if (portable && test.refusal) {
    assertThrows(
      () => dlopen(library, symbols, { portable }),
      TypeError,
      test.refusal,
    );
    return;
  }
  using lib: Dynamic = dlopen(library, symbols, { portable });
  const [blocking, nonblocking] = [
    lib.symbols.blocking,
    lib.symbols.nonblocking,
  ].map((fn) => extras ? fn.with(...extras) : fn);
  coldAndHot(() => assertEquals(read(blocking(...args)), expected), blocking);
  assertEquals(read(await nonblocking(...args)), expected);
}

for (const portable of [false, true]) {
  describe(portable ? "the portable path" : "the fast path", () => {
    for (const [name, test] of Object.entries(CASES)) {
      it(
        portable && test.refusal ? `refuses where the fast one ${name}` : name,
        () => check(test, portable),
      );
    }
  });
}

describe("errno of nonblocking calls", () => {
  const symbols = {
    fail_slowly: {
      parameters: [c.int],
      result: c.int,
      errno: true,
      nonblocking: true,
    },
  } as const;

  it("is each call's own among twenty at once", async () => {
    using lib = dlopen(FIXTURE, symbols);
    const codes = Array.from({ length: 20 }, (_, i) => i + 1);
    const results = await Promise.all(
      codes.map((code) => lib.symbols.fail_slowly(code)),
    );
    assertEquals(
      results.map(({ value, errno }) => [value, errno]),
      codes.map((code) => [-code, code]),
    );
  });

  it("is refused on the portable path", () => {
    assertThrows(
      () => dlopen(FIXTURE, symbols, { portable: true }),
      TypeError,
      "errno cannot be read",
    );
  });
});

describe("layouts", () => {
  it("packs bitfields of mixed types into one int", () => {
    assertEquals([Bits.size, ref(Bits.create(BITS)).bytes().toHex()], [
      4,
      "010f00e0",
    ]);
  });

  it("leaves no padding under pack 1", () => {
    assertEquals([Header.size, Header.offsetOf("flags")], [38, 34]);
  });

  it("aligns a long double to 16", () => {
    assertEquals([Wide.size, Wide.offsetOf("x")], [32, 16]);
  });

  it("gives an empty struct no size", () => {
    assertEquals([Empty.size, Empty.align], [0, 1]);
  });
});
