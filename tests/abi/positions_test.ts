// The conventions of Microsoft's x86-64 and of Apple's variadic functions, as rules.
import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { assignCall, type Passing } from "../../src/abi/classify.ts";
import { disputeOverCall } from "../../src/abi/disputes.ts";
import { layoutRecord } from "../../src/abi/layout.ts";
import { type Platform, platformOf } from "../../src/abi/platform.ts";
import { floatShape, integerShape, type Shape } from "../../src/abi/shape.ts";

const windows = platformOf("windows", "x86_64");
const apple = platformOf("darwin", "aarch64");
const [i8, i32, i64, i128] = [1, 4, 8, 16].map(integerShape);
const f32 = floatShape("binary32"), f64 = floatShape("binary64");

function struct(...shapes: Shape[]): Shape {
  return layoutRecord(windows, shapes.map((shape) => ({ shape })), {
    union: false,
  });
}

function show(place: Passing): string {
  if (place.kind === "reference") return `&${show(place.at)}`;
  if (place.kind === "stack") return `s${place.offset}`;
  if (place.kind === "memory") return "memory";
  return place.pieces.map(({ bank, index }) => bank[0] + index).join("+");
}

function placesOf(...call: Parameters<typeof assignCall>): string {
  const { parameters, result, stackSize } = assignCall(...call);
  return `${parameters.map(show).join(" ")} -> ${show(result)}, ${stackSize}`;
}

describe("x86-64 Windows", () => {
  it("places an argument by its position, whatever the banks before it", () => {
    assertEquals(
      placesOf(windows, [i32, f64, i8, f32, f32, i8, i64], f32),
      "i0 v1 i2 v3 s0 s8 s16 -> v0, 32",
    );
  });

  it("passes a struct of 1, 2, 4 or 8 bytes as an integer, and copies any other", () => {
    const odd = struct(i8, i8, i8), wide = struct(f64, f64);
    assertEquals(
      placesOf(
        windows,
        [struct(f32), odd, wide, struct(f64), odd],
        struct(f64),
      ),
      "i0 &i1 &i2 i3 &s0 -> i0, 16",
    );
  });

  it("gives the first position to the address of a result", () => {
    assertEquals(
      placesOf(windows, [f64, i32, i32, i32], struct(i32, i32, i32)),
      "v1 i2 i3 s0 -> memory, 16",
    );
  });

  it("puts a variadic function's floats in both banks", () => {
    assertEquals(
      placesOf(windows, [f32, i32, f64, f64, f64], f64, 2),
      "v0+i0 i1 v2+i2 v3+i3 s0 -> v0, 16",
    );
  });
});

describe("a variadic function on AArch64", () => {
  it("has Apple's extras in words of stack, after its packed parameters", () => {
    const floats = struct(f64, f64, f64), large = struct(i64, i64, i64);
    assertEquals(
      placesOf(apple, [i64, i32, i128, floats, large], null, 1),
      "i0 s0 s16 s32 &s56 -> , 64",
    );
    assertEquals(
      placesOf(apple, [...Array(8).fill(i64), i8, i8, f64], null, 10),
      "i0 i1 i2 i3 i4 i5 i6 i7 s0 s1 s8 -> , 16",
    );
  });

  it("is not given Linux's rules on Windows", () => {
    assertThrows(
      () => assignCall(platformOf("windows", "aarch64"), [i32, f64], null, 1),
      TypeError,
      "AArch64 Windows",
    );
  });
});

describe("a disputed call", () => {
  const crowded = [...Array(5).fill(i64), i128];
  const half = floatShape("binary16");
  const cases: [Platform, Shape[], Shape | null, string][] = [
    [windows, [i32], i128, "the result has a type that Microsoft's"],
    [platformOf("darwin", "x86_64"), crowded, null, "parameter 6 is a 128-bit"],
    [apple, [half, half], half, "parameter 2 has 16-bit floats"],
  ];
  for (const [platform, parameters, result, text] of cases) {
    it(`says: ${text}`, () => {
      assertStringIncludes(
        disputeOverCall(platform, parameters, result, 1)!,
        text,
      );
      const linux = platformOf("linux", platform.arch);
      assertEquals(disputeOverCall(linux, parameters, result, 1), null);
    });
  }
});
