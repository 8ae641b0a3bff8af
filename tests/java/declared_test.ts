import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { JavaError, startJvm } from "@holdfast/ffi/java";
import { coldAndHot } from "../support/mod.ts";
import { load, type Untyped } from "./support.ts";

const jvm: Untyped = startJvm();
const Generic = load("fixtures.Generic");
const Values = load("fixtures.Values");
const Arrays = load("java.util.Arrays");
const Collections = load("java.util.Collections");

describe("declared type arguments", () => {
  it("decide the boxes of an array's elements", () => {
    const cases: [string, unknown[], string][] = [
      ["doubles", [1.5, 2, null], "[Double Double null]"],
      ["longs", [1, 2n], "[Long Long]"],
      ["sink", [1, "a"], "[Short String]"],
      ["nested", [["a"], []], "[[Character] []]"],
      ["rows", [[1, 2]], "[double[]]"],
      ["unknown", [1.5, 2], "[Double Integer]"],
      ["bounded", [1], "[Byte]"],
      ["each", [() => 1, () => 1.5], "[Double Double]"],
    ];
    for (const [method, list, types] of cases) {
      assertEquals(Generic[method](list), types);
    }
    assertEquals(Generic.several([1], [2.5]), "[[Float] [Float]]");
    assertEquals(Collections.max([1.5, 2]), 2);
  });

  it("choose among overloads", () => {
    assertEquals(Generic.either(["a"]), "strings");
    assertEquals(Generic.either([1]), "doubles");
  });

  it("hold for fields, and for variables that a class fixes", () => {
    const holder = new Generic();
    holder.weights = [1, 2.5];
    assertEquals(Generic.types(holder.weights), "[Double Double]");
    const prices = new Generic.Prices();
    prices.add(1);
    prices.addAll([2]);
    assertEquals(Generic.types(prices), "[Double Double]");
  });

  it("hold for a callback's result", () => {
    const one = () => 1;
    assertEquals(Generic.supplied(one), "Double");
    assertEquals(
      Generic.types(load("java.util.Optional").empty().orElseGet(one)),
      "Integer",
    );
    assertEquals(Generic.suppliedList(() => [1, 2]), "[Long Long]");
    const source = jvm.implement(Generic.Source, {
      get: one,
      floats: () => [1],
    });
    assertEquals(Generic.sourced(source), "[Long [Float]]");
  });

  it("let a sort key be now whole and now not", () => {
    const words = ["aaa", "aa", "b"];
    const half = (word: string) => word.length / 2;
    Collections.sort(words, load("java.util.Comparator").comparing(half));
    assertEquals(words, ["b", "aa", "aaa"]);
  });

  it("give one box to the arguments that are compared with each other", () => {
    assertEquals(Generic.compared(1, 2, 0.5), "[Integer Double [Double]]");
    assertEquals(Generic.compared(1, 0.5, 2), "[Integer Double [Double]]");
    assertEquals(Generic.compared(0.5, 1, 2), "[Double Integer [Integer]]");
  });

  it("refuse an element that does not fit", () => {
    assertThrows(
      () => Generic.doubles([1, "a"]),
      TypeError,
      'argument 1 at index 1 must be java.lang.Double, not "a"',
    );
    assertThrows(() => Generic.longs([0.5]), RangeError, "at index 0");
    assertThrows(() => new Generic().weights = [true], TypeError, "at index 0");
    assertThrows(
      () => Generic.suppliedList(() => ["a"]),
      JavaError,
      "the result at index 0 must be java.lang.Long",
    );
  });
});

describe("jvm.findClass", () => {
  it("takes the name of a primitive or array type", () => {
    const { newInstance } = load("java.lang.reflect.Array");
    assertEquals(newInstance(load("int"), 1), Int32Array.of(0));
    assertEquals(
      load("java.util.Map.Entry[][]").class.getName(),
      "[[Ljava.util.Map$Entry;",
    );
  });
});

describe("jvm.cast", () => {
  it("picks the overload that Java would for the type, cold and hot", () => {
    const JavaString = load("java.lang.String");
    const JavaMath = load("java.lang.Math");
    coldAndHot(() => {
      assertEquals(JavaString.valueOf(jvm.cast("float", 1)), "1.0");
      assertEquals(JavaString.valueOf(jvm.cast("byte", 1)), "1");
      assertEquals(JavaMath.abs(jvm.cast("long", -1)), 1n);
      assertEquals(JavaMath.abs(-1), 1);
    });
    assertEquals(Values.ofInt(jvm.cast("char", "a")), 97);
    assertEquals(JavaString.valueOf(jvm.cast("char[]", ["a", "b"])), "ab");
    assertEquals(
      JavaString.valueOf(jvm.cast("java.lang.Object", null)),
      "null",
    );
    const list = new (load("java.util.ArrayList"))([5, 0, 7]);
    list.remove(jvm.cast(load("java.lang.Object"), 7));
    assertEquals([...list], [5, 0]);
  });

  it("gives Object that type, wherever a value goes", () => {
    assertEquals(Values.typeOf(jvm.cast("short", 1)), "java.lang.Short");
    assertEquals(Values.typeOf(jvm.cast("int[][]", [[1]])), "int[][]");
    assertEquals(Generic.unknown([jvm.cast("float", 1)]), "[Float]");
    assertEquals(Generic.doubles(jvm.cast("java.util.List", [1])), "[Double]");
    const task = jvm.cast("java.util.concurrent.Callable", () => 4);
    assertEquals(Values.ofObject(task).call(), 4);
  });

  it("refuses what the type cannot hold, and is never narrowed", () => {
    assertThrows(
      () => jvm.cast("byte", 200),
      RangeError,
      "must be byte, not 200",
    );
    assertThrows(() => jvm.cast("int", 0xff000000), RangeError, "value | 0");
    assertThrows(() => jvm.cast("int", null), TypeError, "must be int");
    assertThrows(() => jvm.cast("flaot", 1), JavaError, "flaot");
    assertThrows(
      () => Values.ofInt(jvm.cast("long", 1)),
      TypeError,
      "not (long) 1",
    );
    assertThrows(
      () => Values.ofInt(jvm.cast("java.lang.Integer", null)),
      TypeError,
    );
    const object = new Values();
    const cast = jvm.cast(Values, object);
    object[Symbol.dispose]();
    assertThrows(() => Values.ofObject(cast), TypeError, "disposed");
  });
});

describe("a plain array", () => {
  it("gets what Java sorts or fills", async () => {
    const cases: [unknown[], (array: unknown[]) => unknown, unknown[]][] = [
      [[3, 1, 2], Arrays.sort, [1, 2, 3]],
      [[3e9, 1], Arrays.sort, [1, 3e9]],
      [["b", "a"], Collections.sort, ["a", "b"]],
      [["b", "a"], (a) => jvm.async(Arrays).sort(a), ["a", "b"]],
      [[0, 0], Generic.countDown, [2, 1]],
      [[0n, 0n], Generic.countDown, [2n, 1n]],
      [[[false], [false]], Generic.mark, [[false], [true]]],
      [["a", "b"], (a) => Generic.dropFirstAndAdd(a, 0), ["b"]],
      [["a", "b"], (a) => Generic.dropFirstAndAdd(a, 2), ["b", "new", "new"]],
      [[2, 1], (a) => Arrays.sort(jvm.cast("float[]", a)), [1, 2]],
      [[2, 1], (a) => Arrays.sort(Object.freeze(a)), [2, 1]],
    ];
    for (const [array, change, expected] of cases) {
      await change(array);
      assertEquals(array, expected);
    }
  });

  it("keeps the elements that Java only moves", () => {
    const before = [new Values(), [1], Int8Array.of(1), null];
    const array = [...before];
    Collections.reverse(array);
    array.reverse().forEach((value, i) => assertStrictEquals(value, before[i]));
  });

  it("takes a callback's changes to Java", () => {
    const edit = (array: Untyped) => {
      array[2][0] = 5;
      array[3][0] = "y";
      [array[0], array[1]] = [array[1], true];
    };
    assertEquals(Generic.edited(edit), "Character [a, true, [5], [y]]");
    assertEquals(
      Generic.edited((array: Untyped) => array.shift()),
      "Short [2, a, [0], [x]]",
    );
    assertThrows(
      () => Generic.edited((array: Untyped) => array[3][0] = 1),
      JavaError,
      "at index 0 must be java.lang.String, not 1",
    );
  });
});

describe("jvm.share", () => {
  it("shows each side's writes to the other, within the view", () => {
    const bytes = new Uint8Array(6);
    const buffer = jvm.share(bytes.subarray(1, 5));
    bytes[4] = 9;
    buffer.put(0, 7);
    assertEquals([buffer.capacity(), buffer.getInt(0), bytes[1]], [
      4,
      0x07000009,
      7,
    ]);
    assertEquals(jvm.share(Float64Array.of(1.5)).getDouble(0), 1.5);
    assertEquals(jvm.share(new SharedArrayBuffer(3)).capacity(), 3);
    assertEquals(jvm.share(new ArrayBuffer(0)).capacity(), 0);
  });

  it("refuses memory that could go away", () => {
    const resizable = new ArrayBuffer(1, { maxByteLength: 2 });
    assertThrows(() => jvm.share(resizable), TypeError, "resizable");
    resizable.transfer();
    assertThrows(() => jvm.share(resizable), TypeError, "detached");
    assertThrows(() => jvm.share([1]), TypeError, "not a JS Array");
  });
});
