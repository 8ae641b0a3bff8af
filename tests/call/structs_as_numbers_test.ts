// Plain objects for small structs pass through one cell, which all calls share.
import { assertEquals, assertThrows } from "@std/assert";
import { afterAll, describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { coldAndHot, compileLibrary } from "../support/mod.ts";

const Pair = c.struct("Pair", { x: c.int, y: c.int });
const Padded = c.struct("Padded", { tag: c.uint8, count: c.int });

describe("a plain object for a small struct", () => {
  const library = dlopen(
    compileLibrary(`typedef struct { int x, y; } Pair;
    int digits(Pair a, Pair b) { return 1000 * a.x + 100 * a.y + 10 * b.x + b.y; }
    int first(Pair a) { return a.x; }`),
    {
      digits: { parameters: [Pair, Pair], result: c.int },
      tagAndPadding: { name: "first", parameters: [Padded], result: c.int },
    },
  );
  afterAll(() => library.close());
  const { digits, tagAndPadding } = library.symbols;
  const last = { x: 3, y: 4 };

  it("may have its keys in any order, inherited or missing", () => {
    const inherited = Object.assign(Object.create({ y: 2 }), { x: 1 });
    coldAndHot(() => {
      assertEquals(digits({ x: 1, y: 2 }, last), 1234);
      assertEquals(digits({ y: 2, x: 1 }, Pair.create(last)), 1234);
      assertEquals(digits(inherited, { x: 3 }), 1230);
      assertEquals(digits(last, {}), 3400);
    });
  });

  it("is not changed by a call that a getter makes", () => {
    const calling = {
      x: 3,
      get y() {
        return digits({ x: 9, y: 9 }, { x: 9, y: 9 }) - 9995;
      },
    };
    coldAndHot(() => {
      assertEquals(digits({ x: 1, y: 2 }, calling), 1234);
      assertEquals(digits(calling, { x: 1, y: 2 }), 3412);
    });
  });

  it("has zeroes for padding, whatever was passed before", () => {
    digits(last, { x: -1, y: -1 });
    assertEquals(tagAndPadding({ tag: 7, count: 1 }), 7);
  });

  it("is refused with a wrong key or value", () => {
    const refused: [unknown, string][] = [
      [{ x: 1, y: 2, z: 3 }, 'has no field "z"'],
      [{ x: 1, z: 2 }, 'has no field "z"'],
      [{ x: 1, y: "2" }, "field y"],
      [{ ...Pair.create(), x: 1, y: 2 }, "was spread from a view"],
      [Object.assign(() => {}, last), "a plain object"],
      [null, "a plain object"],
    ];
    for (const [value, message] of refused) {
      assertThrows(() => digits(last, value as never), TypeError, message);
    }
  });

  it("does not take a field from Object.prototype", () => {
    Object.assign(Object.prototype, { y: 9 });
    try {
      assertEquals(digits({ x: 1 }, last), 1034);
    } finally {
      Reflect.deleteProperty(Object.prototype, "y");
    }
  });
});
