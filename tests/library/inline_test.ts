// Entries whose body is JS, and fields with another name: what translated macros stand on.
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, type Pointer } from "../../mod.ts";
import { coldAndHot } from "../support/mod.ts";

type Symbols = { abs(x: number): number; TWICE(x: number): number };

const TABLE = {
  abs: { parameters: [c.int], result: c.int },
  TWICE: {
    parameters: [c.int],
    result: c.int,
    inline: () => (x: number) => x * 2,
  },
  FOURFOLD: {
    parameters: [c.int],
    result: c.int,
    inline: (s: Symbols) => (x: number) => s.TWICE(s.TWICE(x)),
  },
  SIZE: {
    parameters: [c.int],
    result: c.int,
    inline: (s: Symbols) => (x: number) => s.abs(x),
  },
  REST: {
    parameters: [c.string],
    result: c.string,
    inline: () => (text: Pointer) => text.add(1),
  },
  ONE: { getter: c.int, inline: (s: Symbols) => () => s.abs(-1) },
} as const;

describe("an inline entry", () => {
  it("is not looked for in the library, and can call what is", () => {
    using lib = dlopen("c", TABLE);
    const s = lib.symbols;
    coldAndHot(() =>
      assertEquals([s.SIZE(-2), s.ONE, s.REST("abc")], [2, 1, "bc"])
    );
  });

  it("has its arguments and its result checked", () => {
    const twice = c.inline(TABLE, "TWICE");
    assertThrows(() => twice(0.5), TypeError, "Cannot call TWICE: argument 1");
    assertThrows(
      () => twice(2 ** 30),
      RangeError,
      "Cannot call TWICE: the result",
    );
  });

  it("works without a library only if it needs none", () => {
    assertEquals(c.inline(TABLE, "FOURFOLD")(2), 8);
    assertThrows(
      () => c.inline(TABLE, "SIZE")(1),
      TypeError,
      "Cannot use abs without a library",
    );
  });

  it("refuses flags and a body that is no function", () => {
    const { TWICE } = TABLE;
    assertThrows(
      () => c.inline({ f: { ...TWICE, errno: true } }, "f"),
      TypeError,
      "errno",
    );
    assertThrows(
      () => c.inline({ f: { ...TWICE, inline: 1 } }, "f"),
      TypeError,
      "Cannot declare f",
    );
  });
});

describe("c.alias", () => {
  const Either = c.union("Either", { whole: c.int, real: c.float });
  const Outer = c.struct("Outer", {
    tag: c.int,
    either: Either,
    whole: c.alias(c.int, "either.whole"),
    real: c.alias(c.float, "either.real"),
  });

  it("takes no room, and is in views but not in copies", () => {
    const view = Outer.create({ real: 1 });
    assertEquals([Outer.size, Outer.offsetOf("whole"), view.whole], [
      8,
      4,
      0x3f800000,
    ]);
    Outer.assign(view, { whole: 0 });
    assertEquals(Outer.toObject(view), {
      tag: 0,
      either: { whole: 0, real: 0 },
    });
  });

  it("refuses two members of one union", () => {
    assertThrows(() => Outer.create({ whole: 1, real: 1 }), TypeError, "union");
  });

  it("refuses a path that leads to no field of its type", () => {
    for (const path of ["either.other", "either.real", "tag.x", ""]) {
      assertThrows(
        () =>
          c.struct("S", {
            tag: c.int,
            either: Either,
            x: c.alias(c.int, path),
          }),
        TypeError,
        "alias x",
      );
    }
  });
});
