import {
  assert,
  assertEquals,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, ref } from "@holdfast/ffi";
import { bindingsOf } from "../support/dlopen_spy.ts";
import { coldAndHot, fixture, POSIX, posixName } from "../support/mod.ts";
import { type Equal, expectType } from "../syntax/same.ts";

const Pair = c.struct("Pair", { value1: c.int, value2: c.int });
const Step = c.fn({ parameters: [c.int], result: c.int });
const Level = c.enum("Level", { low: 1, high: 9 });

function open() {
  return dlopen(fixture("declaring"), {}, {
    types: { Pair, Step, Level, TimeOut: c.uint8 },
  });
}

/** Counts the functions that Deno is asked to bind while `action` runs. */
function countBindings(action: () => void) {
  return bindingsOf(action).length;
}

describe("library.call", () => {
  it("returns the result, then every argument read again", () => {
    using library = open();
    coldAndHot(() => {
      const got = library.call("add_length", {
        returning: "int",
        taking: ["string", "intOut"],
        as: ["Hello", 1],
      });
      expectType<Equal<typeof got, [number, "Hello", number]>>();
      assertEquals(got, [72, "Hello", 6]);
    });
  });

  it("reads a number as its type does", () => {
    using library = open();
    const got = library.call("add64", {
      returning: "int64",
      taking: ["int64", c.number(c.int64)],
      as: [1, 2n],
    });
    expectType<Equal<typeof got, [bigint, bigint, number]>>();
    assertEquals(got, [3n, 1n, 2]);
    assertEquals(
      library.call("echo_f32", {
        returning: "float",
        taking: ["float"],
        as: [0.1],
      }),
      [Math.fround(0.1), Math.fround(0.1)],
    );
    assertEquals(
      library.call("add", {
        returning: "int",
        taking: ["Level", "bool32"],
        as: ["high", true],
      }),
      [10, 9, true],
    );
  });

  it("has undefined for a void result, and needs no types for none", () => {
    using library = open();
    assertEquals(library.call("count_up"), [undefined]);
    assertEquals(
      library.call("skip", {
        taking: ["stringOut", "size_t"],
        as: ["héllo", 3],
      }),
      [undefined, "llo", 3n],
    );
  });

  it("takes a longer `as`, and never changes it", () => {
    using library = open();
    const as = Object.freeze(["ab", 1, "spare"] as const);
    assertEquals(
      library.call("add_length", {
        returning: "int",
        taking: ["string", "intOut"],
        as,
      }),
      [97, "ab", 3],
    );
  });

  it("passes structs in and out", () => {
    using library = open();
    const [total, copy] = library.call("sum", {
      returning: "int",
      taking: ["Pair"],
      as: [{ value1: 4 }],
    });
    assertEquals([total, Pair.toObject(copy)], [4, { value1: 4, value2: 0 }]);
    const [pair] = library.call("make_pair", {
      returning: Pair,
      taking: ["int", "int"],
      as: [1, 2],
    });
    const [, swapped] = library.call("swap", {
      taking: ["PairOut"],
      as: [pair],
    });
    assertEquals([swapped.value1, pair.value1], [2, 1]);
    library.call("swap", { taking: [c.ptr(Pair)], as: [ref(pair)] });
    assertEquals(pair.value1, 2);
    assertStrictEquals(
      library.call("sum", { returning: "int", taking: [Pair], as: [pair] })[1],
      pair,
    );
  });

  it("gives back what C got the address of", () => {
    using library = open();
    const total = Int32Array.of(1);
    const got = library.call("add_length", {
      returning: "int",
      taking: ["string", "pointer"],
      as: ["abc", total],
    });
    assertStrictEquals(got[2], total);
    assertEquals(got[2][0], 4);
  });

  it("takes c.out, c.inout and c.owned", () => {
    using library = open();
    assertEquals(
      library.call("add_length", {
        returning: c.int,
        taking: [c.string, c.inout(c.int)],
        as: ["a", 5],
      }),
      [97, "a", 6],
    );
    assertEquals(
      library.call("add_length", {
        returning: c.int,
        taking: [c.string, c.out(c.int)],
        as: ["a", 5],
      }),
      [97, "a", 1],
    );
    using libc = dlopen("c", { free: "void free(void *)" });
    for (const expected of [1, 1]) {
      let freed = 0;
      const returning = c.owned(
        c.string,
        (text) => (freed++, libc.symbols.free(text)),
      );
      assertEquals(
        libc.call(posixName("strdup"), {
          returning,
          taking: ["string"],
          as: ["x"],
        }),
        ["x", "x"],
      );
      assertEquals(freed, expected);
    }
  });

  it("runs callbacks, which may call again and may throw", () => {
    using library = open();
    const [result] = library.call("call_twice", {
      returning: "int",
      taking: ["Step", "int"],
      as: [
        (x) =>
          library.call("add", {
            returning: "int",
            taking: ["int", "int"],
            as: [x, x],
          })[0],
        5,
      ],
    });
    assertEquals(result, 21);
    const fail = () => {
      throw new URIError("from the callback");
    };
    assertThrows(
      () =>
        library.call("call_twice", {
          returning: "int",
          taking: [Step, "int"],
          as: [fail, 5],
        }),
      URIError,
    );
  });

  it("calls a variadic function", () => {
    using libc = dlopen(POSIX);
    const out = new Uint8Array(32);
    const [length, , , , small, half] = libc.call("snprintf", {
      returning: "int",
      taking: ["pointer", "size_t", "string", "...", "int8", "float", "string"],
      as: [out, 32, "%d %.1f %s", -7, 2.5, "x"],
    });
    assertEquals([
      new TextDecoder().decode(out.subarray(0, length)),
      small,
      half,
    ], ["-7 2.5 x", -7, 2.5]);
  });

  it("prefers a type whose own name ends in Out", () => {
    using library = open();
    assertEquals(
      library.call("echo_u8", {
        returning: "uint8",
        taking: ["TimeOut"],
        as: [7],
      }),
      [7, 7],
    );
  });

  it("takes names that are known only at run time", () => {
    using library = open();
    const { returning, taking, as }: {
      returning: string;
      taking: string[];
      as: unknown[];
    } = JSON.parse(
      '{ "returning": "int", "taking": ["int", "int"], "as": [1, 2] }',
    );
    const got = library.call("add", { returning, taking, as });
    expectType<Equal<typeof got, [unknown, ...unknown[]]>>();
    assertEquals(got, [3, 1, 2]);
  });
});

describe("the cache of dynamic calls", () => {
  it("binds each name and signature once, however it is spelt", () => {
    using library = open();
    const list = Int32Array.of(1, 2);
    const round = () => {
      assertEquals(
        library.call("add", {
          returning: "int",
          taking: ["int", "int"],
          as: [1, 2],
        })[0],
        3,
      );
      assertEquals(
        library.call("add", {
          returning: c.int,
          taking: [c.int, "int"],
          as: [1, 2],
        })[0],
        3,
      );
      assertEquals(
        library.call("add", {
          returning: "int8",
          taking: ["int", "int"],
          as: [255, 2],
        })[0],
        1,
      );
      assertEquals(
        library.call("sum_list", {
          returning: "int",
          taking: [c.ptr(c.int), "size_t"],
          as: [list, 2],
        })[0],
        3,
      );
      assertEquals(
        library.call("sum_list", {
          returning: "int",
          taking: [c.array(c.int, 2), "size_t"],
          as: [[4, 5], 2],
        })[0],
        9,
      );
      const step = c.fn({ parameters: [c.int], result: c.int });
      assertEquals(
        library.call("call_twice", {
          returning: "int",
          taking: [step, "int"],
          as: [(x) => x + 1, 0],
        })[0],
        3,
      );
    };
    assert(countBindings(round) >= 5);
    assertEquals(countBindings(() => Array.from({ length: 20 }, round)), 0);
  });

  it("is not misled by a list that changes", () => {
    using library = open();
    const taking = ["int", "int"];
    assertEquals(
      library.call("add", { returning: "int", taking, as: [300, 1] })[0],
      301,
    );
    taking[0] = "uint8";
    assertThrows(
      () => library.call("add", { returning: "int", taking, as: [300, 1] }),
      RangeError,
    );
  });

  it("tells apart two structs of one name", () => {
    using library = open();
    const Other = c.struct("Pair", { a: c.int, b: c.int });
    assertEquals(
      library.call("swap", { taking: [c.inout(Pair)], as: [{ value1: 1 }] })[1]
        .value2,
      1,
    );
    assertEquals(
      library.call("swap", { taking: [c.inout(Other)], as: [{ a: 1 }] })[1].b,
      1,
    );
  });
});

describe("a faulty dynamic call", () => {
  it("is refused by TypeScript and at run time", () => {
    using library = open();
    const { call } = library;
    // deno-fmt-ignore
    const faults: [() => unknown, string][] = [
      // @ts-expect-error: too few arguments
      [() => call("add", { taking: ["int", "intOut"], as: [1] }), 'Cannot call add: "taking" lists 2 parameters, but "as" has only 1'],
      // @ts-expect-error: no arguments
      [() => call("add", { taking: ["int"] }), '"as" has only 0'],
      // @ts-expect-error: unknown name
      [() => call("add", { taking: ["int", "itn"], as: [1, 2] }), 'parameter 2 has the unknown type "itn"; did you mean "int"?'],
      // @ts-expect-error: unknown name
      [() => call("swap", { taking: ["PiarOut"], as: [{}] }), 'did you mean "PairOut"?'],
      // @ts-expect-error: a result is not passed by pointer
      [() => call("add", { returning: "intOut" }), 'the result has the unknown type "intOut"'],
      // @ts-expect-error: no type
      [() => call("add", { taking: ["struct"], as: [1] }), "unknown type"],
      // @ts-expect-error: no type
      [() => call("add", { taking: ["constructor"], as: [1] }), "unknown type"],
      // @ts-expect-error: wrong argument
      [() => call("add", { taking: ["int", "intOut"], as: [1, "2"] }), 'argument 2 (int) must be an integer, not "2"'],
      // @ts-expect-error: wrong field
      [() => call("sum", { taking: ["Pair"], as: [{ value1: "1" }] }), "value1"],
      // @ts-expect-error: misspelt key
      [() => call("add", { returns: "int" }), "one of returning, taking, as"],
      // @ts-expect-error: no list
      [() => call("add", { taking: "int", as: [1] }), '"taking" must be an array'],
      // @ts-expect-error: no request
      [() => call("add", [1, 2]), "{ returning, taking, as }"],
      // @ts-expect-error: no name
      [() => call(undefined), "a symbol's name"],
      [() => call("add", { taking: ["voidOut"], as: [undefined] }), "has no size"],
    ];
    for (const [fault, message] of faults) {
      assertThrows(fault, TypeError, message);
    }
  });

  it("refuses arguments that were given no types", () => {
    using library = open();
    assertThrows(
      () => library.call("add", { returning: "int", as: [1, 2] }),
      TypeError,
      `"taking" must be the types of the values in "as"`,
    );
  });

  it("names a missing symbol", () => {
    using library = open();
    assertThrows(
      () => library.call("absent"),
      Error,
      "Cannot find the symbol absent",
    );
  });

  it("throws once the library is closed, cached or not", () => {
    const library = open();
    library.call("count_up");
    library.close();
    assertThrows(() => library.call("count_up"), TypeError, "has been closed");
    assertThrows(() => library.call("add"), TypeError, "has been closed");
  });
});
