import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, Pointer, ref } from "../../mod.ts";
import { coldAndHot, fixture } from "../support/mod.ts";

const Pair = c.struct("Pair", { value1: c.int, value2: c.int });
const Twin = c.struct("Pair", { value1: c.int, value2: c.int });
const Window = c.opaque("Window"), Font = c.opaque("Font");

const functions = {
  add: { parameters: [c.int, c.int], result: c.int },
  store_value: { parameters: [c.ptr(c.int)], result: c.void },
  fill_values: { parameters: [c.ptr(Pair)], result: c.void },
  sum: { parameters: [Pair], result: c.int },
  sum_three: { parameters: [c.array(c.int, 3)], result: c.int },
  length8: { parameters: [c.string], result: c.size_t },
  is_null: { parameters: [c.ptr(Window)], result: c.bool },
  echo_bool: { parameters: [c.bool], result: c.bool },
  echo_double: { parameters: [c.double], result: c.double },
} as const;

const disposed = c.int.holder(), disposedPair = Pair.holder();
const orphan = disposedPair.value;
disposed[Symbol.dispose]();
disposedPair[Symbol.dispose]();
const detached = new Int32Array(1);
detached.buffer.transfer();
const window = Pointer.from(1n)!.cast(Window);

type Case = [unknown[], ErrorConstructor, string];

/** For each function: good arguments, then bad ones with their errors. */
const CASES: Record<keyof typeof functions, [unknown[], ...Case[]]> = {
  add: [
    [1, 2],
    [
      [1, 1.5],
      TypeError,
      "Cannot call add: argument 2 (int) must be an integer, not 1.5; round it first",
    ],
    [
      [2 ** 31, 1],
      RangeError,
      "argument 1 (int) must be from -2147483648 to 2147483647, not 2147483648",
    ],
    [["1", 1], TypeError, `must be an integer, not "1"`],
    [[1], TypeError, "argument 2 (int) must be an integer, but it is missing"],
    [[{ valueOf: () => 1 }, 1], TypeError, "not a plain object"],
  ],
  store_value: [
    [new Int32Array(1)],
    [
      [c.double.holder()],
      TypeError,
      "(int *) must be a pointer, holder or array view of int, an Int32Array or null, not a holder of double",
    ],
    [[c.uint.holder()], TypeError, "not a holder of unsigned int; use cast"],
    [[Pointer.from(8n)], TypeError, "not a pointer to void"],
    [[new Uint8Array(4)], TypeError, "not a Uint8Array of length 4"],
    [[new ArrayBuffer(4)], TypeError, "not an ArrayBuffer"],
    [[new Int32Array(0)], RangeError, "must be at least 4 bytes long"],
    [[c.array(c.int, 0).create()], RangeError, "must be at least 4 bytes long"],
    [[c.int.holder().add(1)], RangeError, "has 0 bytes left"],
    [[c.char.holder().cast(c.int)], RangeError, "and 4 are needed"],
    [[detached], TypeError, "is a detached buffer"],
    [[disposed], TypeError, "argument 1 (int *) has been disposed"],
    [[42], TypeError, "put a value in a holder"],
    [[[1]], TypeError, "pass c.array"],
    [[], TypeError, "missing"],
  ],
  fill_values: [
    [Pair.holder()],
    [[Pair.create()], TypeError, "use ref(view)"],
    [
      [ref(Twin.create())],
      TypeError,
      "two declarations of one name are different types",
    ],
    [[new Int32Array(2)], TypeError, "not an Int32Array"],
  ],
  sum: [
    [Pair.create()],
    [
      [{ value1: 1, value3: 2 }],
      TypeError,
      `has no field "value3"; its fields are value1, value2`,
    ],
    [
      [{ value2: 0.5 }],
      TypeError,
      "field value2 of argument 1 (int) must be an integer",
    ],
    [[Twin.create()], TypeError, "share one descriptor"],
    [[Pair.holder()], TypeError, "pass its value"],
    [[new Uint8Array(1)], TypeError, "a view of that type or a plain object"],
    [[new Map()], TypeError, "not a Map"],
    [[orphan], TypeError, "has been disposed"],
    [[null], TypeError, "not null"],
  ],
  sum_three: [
    [[1, 2, 3]],
    [[new Int32Array(2)], RangeError, "at least 12 bytes"],
    [[c.int.holder()], RangeError, "12 are needed"],
  ],
  length8: [
    ["text"],
    [[5], TypeError, "(const char *) must be a string or null, not 5"],
    [["a\0b"], TypeError, "C would stop at index 1"],
  ],
  is_null: [
    [window],
    [[window.cast(Font)], TypeError, "not a pointer to Font"],
  ],
  echo_bool: [[true], [[1], TypeError, "must be true or false, not 1"]],
  echo_double: [[0.5], [
    [1n],
    TypeError,
    "must be a number, not 1n; use Number()",
  ]],
};

describe("bad input is refused before C runs", () => {
  const { calls } =
    dlopen(fixture("patterns"), { calls: { variable: c.int } }).symbols;

  for (const [name, [good, ...bad]] of Object.entries(CASES)) {
    const bind = (nonblocking: boolean, portable = false) =>
      dlopen(fixture("patterns"), {
        [name]: { ...functions[name as "add"], nonblocking },
      }, { portable }).symbols[name] as (
        ...args: unknown[]
      ) => Promise<unknown>;

    it(`${name}, cold and hot`, () => {
      for (const fn of [bind(false), bind(false, true)]) {
        coldAndHot(() => {
          const before = calls.value;
          fn(...good);
          for (const [args, Class, text] of bad) {
            assertThrows(() => fn(...args), Class, text);
          }
          assertEquals(calls.value, before + 1);
        }, fn);
      }
    });

    it(`${name}, nonblocking`, async () => {
      const fn = bind(true), before = calls.value;
      await fn(...good);
      for (const [args, Class, text] of bad) {
        await assertRejects(() => fn(...args), Class, text);
      }
      assertEquals(calls.value, before + 1);
    });
  }

  it("notices that a typed array it has just used is detached or has shrunk", () => {
    const { store_value } = dlopen(fixture("patterns"), functions).symbols;
    coldAndHot(() => {
      const moved = new Int32Array(1);
      store_value(moved);
      moved.buffer.transfer();
      assertThrows(() => store_value(moved), TypeError, "detached");
      const buffer = new ArrayBuffer(4, { maxByteLength: 8 });
      const shrunk = new Int32Array(buffer);
      store_value(shrunk);
      assertEquals(shrunk[0], 42);
      buffer.resize(0);
      assertThrows(() => store_value(shrunk), RangeError, "at least 4 bytes");
    }, store_value);
  });
});

describe("a bad declaration", () => {
  const declare = (entry: unknown) => () =>
    dlopen(fixture("patterns"), { add: entry as never });
  const cases: [unknown, string][] = [
    [{ parameters: [c.int] }, "the result must be a type descriptor"],
    [{ result: c.int }, "parameters must be an array"],
    [{ parameters: [c.void], result: c.int }, "parameter 1 is void"],
    [
      { parameters: [Window], result: c.int },
      "(Window) has no size; use c.ptr",
    ],
    [{ parameters: [], result: c.array(c.int, 2) }, "C cannot return"],
    [{ parameters: [], result: c.out(c.int) }, "can only be a parameter"],
    [{ parameters: [c.bits(c.int, 1)], result: c.int }, "can only be a field"],
    [
      { parameters: [c.owned(c.pointer, () => {})], result: c.int },
      "only be a result",
    ],
    [{ parameters: [], result: c.int, nonBlocking: true }, `not "nonBlocking"`],
    [
      { parameters: [], result: c.int, errno: 1 },
      "errno must be true or false",
    ],
    [7, "the entry must be"],
  ];
  for (const [entry, text] of cases) {
    it(`says: ${text}`, () =>
      void assertThrows(declare(entry), TypeError, text));
  }

  it("refuses a value too large for the C stack", () => {
    const Huge = c.struct("Huge", { bytes: c.array(c.char, 1 << 20) });
    assertThrows(
      declare({ parameters: [Huge], result: c.int }),
      RangeError,
      "pass a pointer",
    );
  });
});
