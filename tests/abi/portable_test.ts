import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { type Platform, platformOf } from "../../src/abi/platform.ts";
import {
  planPortable,
  type PortableOptions,
  type PortableSlot,
} from "../../src/abi/portable.ts";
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

const [linux, linuxArm, mac, macArm, windows, windowsArm] =
  (["linux", "darwin", "windows"] as const)
    .flatMap((os) => [platformOf(os, "x86_64"), platformOf(os, "aarch64")]);

/** `2` is parameter 2 as itself, `2+8 {f64}` is its bytes from 8 on, and `u64` alone is padding. */
function show(slot: PortableSlot): string {
  if (slot.as === "scalar") return `${slot.source}`;
  const type = typeof slot.type === "string"
    ? slot.type
    : `{${slot.type.struct}}`;
  return slot.as === "padding"
    ? type
    : `${slot.source}${slot.offset ? `+${slot.offset}` : ""} ${type}`;
}

function plan(
  platform: Platform,
  parameters: Shape[],
  options?: PortableOptions,
): string[] {
  const planned = planPortable(platform, parameters, null, options);
  assert("parameters" in planned, JSON.stringify(planned));
  return planned.parameters.map(show);
}

describe("planPortable", () => {
  it("leaves plain signatures as they are", () => {
    const parameters = [...times(9, i8), ...times(9, f32), i64];
    for (
      const platform of [linux, linuxArm, mac, macArm, windows, windowsArm]
    ) {
      assertEquals(
        plan(platform, parameters),
        parameters.map((_, i) => `${i}`),
      );
    }
  });

  it("gives a union a stand-in of the same class", () => {
    const unions = [union(i32, f64), union(f32, f64), union(f32, f32)];
    assertEquals(plan(linux, unions), ["0 {u64}", "1 {f64}", "2 {f64}"]);
    assertEquals(plan(macArm, unions), ["0 {u64}", "1 {u64}", "2 {f32}"]);
    assertEquals(plan(windows, unions), ["0 u64", "1 u64", "2 u32"]);
  });

  it("splits the struct that libffi would copy over the first vector register", () => {
    const parameters = [...times(5, i64), f32, struct(i8, f64)];
    assertEquals(plan(linux, parameters).slice(5), [
      "5",
      "6 {u64}",
      "6+8 {f64}",
    ]);
    assertEquals(plan(linux, parameters, { callback: true }).slice(5), [
      "5",
      "6 {u64,f64}",
    ]);
  });

  it("fills the registers to reach the stack, and pads the stack to align it", () => {
    assertEquals(plan(linux, [record([i8, i32], { pack: 1 }), x87, i32]), [
      "2",
      ...times(5, "u64"),
      "0 {u64}",
      "u64",
      "1 {u64,u64}",
    ]);
  });

  it("skips an odd register before a 128-bit integer, but not for Apple", () => {
    assertEquals(plan(linuxArm, [i32, i128]), ["0", "u64", "1 {u64,u64}"]);
    assertEquals(plan(macArm, [i32, i128]), ["0", "1 {u64,u64}"]);
  });

  it("leaves libffi room for the addresses of large structs on AArch64", () => {
    const large = struct(i64, i64, i64);
    assertEquals(plan(linuxArm, times(10, large)).slice(10), ["f64", "f64"]);
    assertEquals(plan(linuxArm, [f64, f64, ...times(10, large)]).length, 12);
  });

  it("puts variadic extras on the stack on Apple silicon", () => {
    assertEquals(plan(macArm, [i64, f64, i32, f64], { fixedCount: 2 }), [
      "0",
      "1",
      ...times(7, "u64"),
      "2 u64",
      "3 u64",
    ]);
  });

  it("passes variadic doubles as integers on Windows", () => {
    assertEquals(plan(windows, [f64, f64], { fixedCount: 1 }), ["0", "1 u64"]);
    assertEquals(plan(windowsArm, [f64, f64], { fixedCount: 1 }), [
      "0 u64",
      "1 u64",
    ]);
  });

  it("touches no byte past a value that a callback gets by reference", () => {
    assertEquals(plan(windows, [struct(i8, i8, i8)], { callback: true }), [
      "0 {u8,u8,u8}",
    ]);
  });

  const unnamedBits = { shape: i32, bitWidth: 3, unnamed: true };
  const refusals: [Platform, Shape[], Shape | null, PortableOptions, string][] =
    [
      [linux, [], x87, {}, "the result is a long double in an x87 register"],
      [
        linux,
        [i32, f128],
        null,
        {},
        "parameter 2 needs a whole 128-bit vector register",
      ],
      [
        linuxArm,
        [],
        f128,
        {},
        "the result needs a whole 128-bit vector register",
      ],
      [linuxArm, [struct(f16, f16)], null, {}, "is spread over registers"],
      [
        linuxArm,
        [...times(8, f64), f128],
        null,
        {},
        "puts 128-bit floats on the stack",
      ],
      [
        linux,
        [record([i8], { align: 32 })],
        null,
        {},
        "is aligned to 32 bytes",
      ],
      [
        linuxArm,
        times(17, struct(i64, i64, i64)),
        null,
        {},
        "more large structs",
      ],
      [macArm, [struct(i128, i128)], null, {}, "is aligned to 16 bytes"],
      [
        linux,
        [],
        record([i8, i32], { pack: 1 }),
        { callback: true },
        "is returned through memory",
      ],
      [
        linux,
        [i32],
        null,
        { callback: true, fixedCount: 1 },
        "cannot be variadic",
      ],
      [mac, [...times(5, i64), i128], null, {}, "versions of clang disagree"],
      [
        mac,
        [struct(arrayShape(record([i16, i8], { pack: 1 }), 2))],
        null,
        {},
        "has a misaligned part",
      ],
      [
        mac,
        [union(struct(f32, f64), struct(f32, f32))],
        null,
        {},
        "has padding after a float",
      ],
      [mac, [struct(f32, unnamedBits)], null, {}, "has an unnamed bitfield"],
      [
        macArm,
        [struct(f32, arrayShape(f32, 0))],
        null,
        {},
        "has a field without data among floats",
      ],
      [macArm, [i32, f16], null, { fixedCount: 1 }, "has 16-bit floats"],
      [windows, [], i128, {}, "that Microsoft's compiler lacks"],
      [
        windows,
        [struct(i32, arrayShape(i32, null))],
        null,
        {},
        "has a flexible array",
      ],
      [
        windowsArm,
        [record([i64], { align: 16 })],
        null,
        {},
        "is aligned to more than 8 bytes",
      ],
      [windowsArm, [...times(7, i64), struct(i64, i64)], null, {
        fixedCount: 1,
      }, "half in a register"],
    ];
  for (const [platform, parameters, result, options, reason] of refusals) {
    it(`refuses on ${platform.os}-${platform.arch} with "${reason}"`, () => {
      const planned = planPortable(platform, parameters, result, options);
      assert("refusal" in planned);
      assertStringIncludes(planned.refusal, reason);
    });
  }
});
