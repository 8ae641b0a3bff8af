import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { coldAndHot } from "../support/mod.ts";
import { load } from "./support.ts";

const Values = load("fixtures.Values");
const Arrays = load("java.util.Arrays");

describe("primitive values", () => {
  it("round-trip at their limits, cold and hot", () => {
    const cases: [string, unknown[]][] = [
      ["ofBoolean", [true, false]],
      ["ofByte", [-128, 127]],
      ["ofChar", ["\0", "\uffff", "\ud83d"]],
      ["ofShort", [-32768, 32767]],
      ["ofInt", [-(2 ** 31), 2 ** 31 - 1]],
      ["ofLong", [-(2n ** 63n), 2n ** 63n - 1n]],
      ["ofFloat", [0.5, -0, NaN, Infinity]],
      ["ofDouble", [0.1, -0, NaN, -Infinity, 5e-324, 2 ** 60]],
    ];
    coldAndHot(() => {
      for (const [method, values] of cases) {
        for (const value of values) assertEquals(Values[method](value), value);
      }
    });
  });

  it("cross between number and bigint where that is exact", () => {
    assertEquals(Values.ofLong(2 ** 53 - 1), 2n ** 53n - 1n);
    assertEquals(Values.ofInt(5n), 5);
    assertEquals(Values.ofDouble(5n), 5);
    assertEquals(Values.ofInt(-0), 0);
    assertEquals(Values.ofFloat(0.1), Math.fround(0.1));
  });

  it("are never narrowed, cold or hot", () => {
    const cases: [string, unknown][] = [
      ["ofByte", 128],
      ["ofShort", -32769],
      ["ofInt", 2 ** 31],
      ["ofInt", 1.5],
      ["ofInt", NaN],
      ["ofLong", 2 ** 53],
      ["ofDouble", 2n ** 53n + 1n],
      ["ofFloat", 1e39],
    ];
    coldAndHot(() => {
      for (const [method, value] of cases) {
        Values[method](1);
        assertThrows(() => Values[method](value), RangeError, method);
      }
    }, Values.ofInt);
  });

  it("are never coerced", () => {
    const cases: [string, unknown, string][] = [
      ["ofInt", "1", 'ofInt(int): argument 1 must be int, not "1"'],
      ["ofInt", null, "not null"],
      ["ofInt", true, "not true"],
      ["ofBoolean", 1, "must be boolean, not 1"],
      ["ofChar", "ab", "must be char"],
      ["ofLong", 2n ** 63n, "not 9223372036854775808n"],
      ["ofString", 1, "must be java.lang.String"],
      ["ofObject", undefined, "not undefined"],
      ["ofObject", {}, "not a plain JS object; make a Java object with"],
      ["ofObject", new Map(), "not a JS Map"],
      ["ofObject", Symbol("s"), "not Symbol(s)"],
      ["ofObject", () => {}, "jvm.implement"],
    ];
    for (const [method, value, message] of cases) {
      assertThrows(() => Values[method](value), TypeError, message);
    }
  });

  it("are boxed for Object, and unboxed on the way back", () => {
    const boxes: [unknown, string][] = [
      [1, "Integer"],
      [1.5, "Double"],
      [2 ** 31, "Double"],
      [1n, "Long"],
      [true, "Boolean"],
      ["x", "String"],
    ];
    for (const [value, type] of boxes) {
      assertEquals(Values.typeOf(value), `java.lang.${type}`);
      assertEquals(Values.ofObject(value), value);
    }
    const short = new (load("java.lang.Short"))(3);
    assertEquals(Values.typeOf(short), "java.lang.Short");
    assertEquals(Values.ofObject(short), 3);
    assertEquals(Values.ofLong(short), 3n);
  });

  it("keep null apart from void", () => {
    assertEquals(Values.ofObject(null), null);
    assertEquals(Values.nothing(), undefined);
  });
});

describe("strings", () => {
  it("keep a NUL and a character beyond the BMP", () => {
    const text = "a\u{1F600}\0b";
    assertEquals(Values.ofString(text), text);
    assertEquals(new (load("java.lang.String"))(text).length(), 5);
  });

  it("keep any code units", () => {
    const units = fc.uint16Array({ maxLength: 200, size: "max" });
    fc.assert(
      fc.property(units, (codes) => {
        const text = String.fromCharCode(...codes);
        assertEquals([...Values.codeUnits(text)], [...codes]);
        assertEquals(Values.ofString(text), text);
      }),
      { seed: 1 },
    );
  });

  it("may outgrow the shared buffer in either direction", async () => {
    const seed = "\ufeffé\ud800x";
    const long = new (load("java.lang.String"))(seed).repeat(100_000);
    assert(long === seed.repeat(100_000));
    await new Promise((resolve) => setTimeout(resolve, 5));
    assert(Values.ofString(long) === long);
  });
});

describe("arrays", () => {
  it("of primitives are typed arrays", () => {
    const cases: [unknown, string][] = [
      [Int8Array.of(-1, 2, 3), "byte[]"],
      [Uint16Array.of(65535), "char[]"],
      [Int16Array.of(-1, 2, 3), "short[]"],
      [Int32Array.of(9, -1, 2).subarray(1), "int[]"],
      [new Int32Array(0), "int[]"],
      [BigInt64Array.of(-(2n ** 63n)), "long[]"],
      [Float32Array.of(0.1), "float[]"],
      [Float64Array.of(0.1, NaN), "double[]"],
    ];
    for (const [array, type] of cases) {
      assertEquals(Values.typeOf(array), type);
      assertEquals(Values.ofObject(array), array);
    }
  });

  it("of bytes may be unsigned, or a buffer", () => {
    const bytes = Uint8Array.of(255, 1);
    assertEquals(Arrays.toString(bytes), "[-1, 1]");
    assertEquals(Arrays.toString(bytes.buffer), "[-1, 1]");
  });

  it("of anything else are JS arrays", () => {
    assertEquals(Values.ofBooleans([true, false]), [true, false]);
    assertEquals(Values.ofObject(["a", 1, [null]]), ["a", 1, [null]]);
    assertEquals(Values.ofMatrix([[1], Int32Array.of(2, 3)]), [
      Int32Array.of(1),
      Int32Array.of(2, 3),
    ]);
  });

  it("may hold objects of classes not met before", () => {
    const days = load("java.time.DayOfWeek").values();
    assertEquals(days.map(String).slice(5), ["SATURDAY", "SUNDAY"]);
  });

  it("get Java's changes back if they are typed", () => {
    const numbers = Int32Array.of(9, 3, 1, 2, 0);
    Arrays.sort(numbers.subarray(1, 4));
    assertEquals(numbers, Int32Array.of(9, 1, 2, 3, 0));
    const System = load("java.lang.System");
    System.arraycopy(numbers, 0, numbers, 1, 2);
    assertEquals(numbers, Int32Array.of(9, 9, 1, 3, 0));
    // The unchanged source overlaps the destination, and must not undo the copy.
    System.arraycopy(numbers.subarray(3), 0, numbers, 2, 2);
    assertEquals(numbers, Int32Array.of(9, 9, 3, 0, 0));
  });

  it("may be large", () => {
    const bytes = Values.filled(5_000_000, 7);
    assertEquals([bytes.length, bytes.at(-1)], [5_000_000, 7]);
    Arrays.fill(bytes, 8);
    assertEquals([bytes[0], bytes.at(-1)], [8, 8]);
  });

  it("may have getters that call Java", () => {
    const array = Object.defineProperty(["a", "", "c"], 1, {
      get: () => Values.ofString("b"),
    });
    assertEquals(Values.ofObject(array), ["a", "b", "c"]);
  });

  it("are refused if they cannot cross intact", () => {
    const cyclic: unknown[] = [];
    cyclic.push(cyclic);
    const detached = new Uint8Array(8);
    detached.buffer.transfer();
    assertThrows(() => Values.ofObject(cyclic), TypeError, "contains itself");
    assertThrows(() => Values.ofObject(detached), TypeError, "detached");
    assertThrows(
      () => Values.ofObject(new Uint32Array(1)),
      TypeError,
      "Uint32Array; Java has no such array",
    );
    assertThrows(
      () => Values.ofMatrix([[1], [2, 0.5]]),
      RangeError,
      "argument 1 at index 1 at index 1 must be int, not 0.5",
    );
  });
});
