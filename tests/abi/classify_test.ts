import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { assignCall, type Passing } from "../../src/abi/classify.ts";
import { type Platform, platformOf } from "../../src/abi/platform.ts";
import { arrayShape, type Shape } from "../../src/abi/shape.ts";
import {
  f128,
  f16,
  f32,
  f64,
  i128,
  i16,
  i32,
  i64,
  i8,
  record,
  struct,
  times,
  union,
  x87,
} from "./shapes.ts";

/** `i0:8 v1:4` is eight bytes in integer register 0, then four in vector register 1. */
function show(location: Passing): string {
  switch (location.kind) {
    case "registers":
      return location.pieces.map(({ bank, index, size }) =>
        `${bank[0]}${index}:${size}`
      ).join(" ");
    case "stack":
      return `stack ${location.offset}`;
    case "reference":
      return `& ${show(location.at)}`;
    case "memory":
      return "memory";
  }
}

/** Name, shape, its place as the only argument, and as the result if that differs. */
type Row = [string, Shape, string, string?];

function passes(platform: Platform, rows: Row[]) {
  for (const [name, shape, argument, result = argument] of rows) {
    it(`passes and returns ${name}`, () => {
      assertEquals(
        show(assignCall(platform, [shape], null).parameters[0]),
        argument,
      );
      assertEquals(show(assignCall(platform, [], shape).result), result);
    });
  }
}

/** The places of `rest` when they follow `first`. */
function after(platform: Platform, first: Shape[], rest: Shape[]): string[] {
  return assignCall(platform, [...first, ...rest], null).parameters.slice(
    first.length,
  ).map(show);
}

describe("System V x86-64", () => {
  const linux = platformOf("linux", "x86_64");
  passes(linux, [
    ["a short", i16, "i0:2"],
    ["a half", f16, "v0:2"],
    ["a 128-bit integer", i128, "i0:8 i1:8"],
    ["a long double", x87, "stack 0", "x0:16"],
    ["a struct of one long double", struct(x87), "stack 0", "x0:16"],
    ["a float128", f128, "v0:16"],
    ["three floats", struct(arrayShape(f32, 3)), "v0:8 v1:4"],
    [
      "a float that shares eight bytes with an int",
      struct(f32, i32, f64),
      "i0:8 v0:8",
    ],
    ["a union of an int and a double", union(i32, f64), "i0:8"],
    ["a union of floats", union(f32, f64), "v0:8"],
    [
      "a union of a long double and an int",
      union(x87, i32),
      "stack 0",
      "memory",
    ],
    [
      "a union of a long double and a 128-bit integer",
      union(x87, i128),
      "i0:8 i1:8",
    ],
    ["a union of a float128 and a long", union(f128, i64), "i0:8 v0:8"],
    ["24 bytes", struct(i64, i64, i64), "stack 0", "memory"],
    ["a misaligned field", record([i8, i32], { pack: 1 }), "stack 0", "memory"],
    [
      "a packed struct that stays aligned",
      record([i32, i8], { pack: 1 }),
      "i0:5",
    ],
    ["eight bytes of padding", record([f32], { align: 16 }), "v0:8"],
    ["an empty struct", struct(), ""],
    ["a flexible array", struct(f64, arrayShape(i32, null)), "v0:8"],
    [
      "an unnamed bitfield",
      struct(f32, { shape: i32, bitWidth: 3, unnamed: true }),
      "i0:8",
    ],
    [
      "a zero-width bitfield",
      struct(f32, { shape: i32, bitWidth: 0 }, f32),
      "v0:8",
    ],
  ]);

  it("moves a value that half fits to the stack, and uses the register later", () => {
    assertEquals(after(linux, times(5, i64), [struct(i64, i64), i32, i8]), [
      "stack 0",
      "i5:4",
      "stack 16",
    ]);
    assertEquals(after(linux, times(8, f64), [struct(i64, f64), i32]), [
      "stack 0",
      "i0:4",
    ]);
  });

  it("gives the first integer register to a hidden result pointer", () => {
    const call = assignCall(linux, [i32, f64], struct(arrayShape(i64, 3)));
    assertEquals(call.parameters.map(show), ["i1:4", "v0:8"]);
    assertEquals([call.integerCount, call.vectorCount, call.stackSize], [
      2,
      1,
      0,
    ]);
  });

  it("aligns values on the stack, and the stack for them", () => {
    const call = assignCall(linux, [
      ...times(7, i64),
      i128,
      i8,
      record([i8], { align: 64 }),
      i8,
    ], null);
    assertEquals(call.parameters.slice(7).map(show), [
      "stack 16",
      "stack 32",
      "stack 64",
      "stack 128",
    ]);
    assertEquals([call.stackSize, call.stackAlign], [144, 64]);
  });
});

describe("AAPCS64", () => {
  const linux = platformOf("linux", "aarch64");
  const apple = platformOf("darwin", "aarch64");
  passes(linux, [
    ["a long double", f128, "v0:16"],
    ["four doubles", struct(f64, arrayShape(f64, 3)), "v0:8 v1:8 v2:8 v3:8"],
    ["five floats", struct(arrayShape(f32, 5)), "& i0:8", "memory"],
    ["three halves", struct(f16, struct(f16, f16)), "v0:2 v1:2 v2:2"],
    [
      "a union of floats of one kind",
      union(f32, arrayShape(f32, 2)),
      "v0:4 v1:4",
    ],
    ["a float and a double", struct(f32, f64), "i0:8 i1:8"],
    ["floats with padding", record([f32], { align: 8 }), "i0:8"],
    [
      "floats round a zero-width bitfield",
      struct(f32, { shape: i32, bitWidth: 0 }, f32),
      "v0:4 v1:4",
    ],
    ["floats and a flexible array", struct(f32, arrayShape(f32, null)), "i0:4"],
    ["a misaligned field", record([i8, i64], { pack: 1 }), "i0:8 i1:1"],
    ["an empty struct", struct(), ""],
  ]);

  it("starts a pair at an even register if its members are aligned to 16", () => {
    assertEquals(after(linux, [i32], [i128, i32]), ["i2:8 i3:8", "i4:4"]);
    assertEquals(after(linux, [i32], [struct({ shape: i64, align: 16 })]), [
      "i2:8 i3:8",
    ]);
    assertEquals(after(linux, [i32], [record([i64], { align: 16 })]), [
      "i1:8 i2:8",
    ]);
    assertEquals(after(apple, [i32], [i128]), ["i1:8 i2:8"]);
  });

  it("leaves a bank for good once a value has missed it", () => {
    assertEquals(after(linux, times(7, i64), [struct(i64, i64), i8, f32]), [
      "stack 0",
      "stack 16",
      "v0:4",
    ]);
    assertEquals(
      after(linux, times(6, f32), [struct(f32, f32, f32), f32, i8]),
      ["stack 0", "stack 16", "i0:1"],
    );
  });

  it("puts a reference on the stack when the registers are full", () => {
    assertEquals(after(linux, times(8, i64), [i8, struct(i64, i64, i64)]), [
      "stack 0",
      "& stack 8",
    ]);
  });

  it("takes no argument register for a hidden result pointer", () => {
    const call = assignCall(linux, [i32], struct(i64, i64, i64));
    assertEquals([show(call.parameters[0]), call.integerCount], ["i0:4", 1]);
  });

  it("packs scalars on Apple's stack", () => {
    assertEquals(after(apple, times(8, i64), [i8, i16, struct(i8), i8]), [
      "stack 0",
      "stack 2",
      "stack 8",
      "stack 16",
    ]);
  });
});
