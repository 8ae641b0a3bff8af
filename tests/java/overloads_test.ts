import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { startJvm } from "@holdfast/ffi/java";
import { capture } from "../../scripts/project.ts";
import { tempDirectory } from "../support/mod.ts";
import { fixtureClasses, load, type Untyped } from "./support.ts";

const jvm = startJvm();
const Overloaded = load("fixtures.Overloaded");

describe("overloads", () => {
  it("resolve as javac resolves the same literals", () => {
    const list = new (load("java.util.ArrayList"))();
    const boxed = new (load("java.lang.Integer"))("1");
    const calls: [java: string, ...args: unknown[]][] = [
      ["widen(1)", 1],
      ["widen(3000000000L)", 3e9],
      ["widen(1L)", 1n],
      ["widen(1.5)", 1.5],
      ["widen(true)", true],
      ['widen("x")', "x"],
      ["widen(null)", null],
      ["widen(Integer.valueOf(1))", boxed],
      ["widen(new int[0])", new Int32Array(0)],
      ["real(1)", 1],
      ["real(1.5)", 1.5],
      ["phases(1)", 1],
      ["phases(Integer.valueOf(1))", boxed],
      ["phases()"],
      ["phases(1, 2)", 1, 2],
      ["phases(new int[] {1})", Int32Array.of(1)],
      ["crossed(1, 1.5)", 1, 1.5],
      ["nullable(new java.util.ArrayList<>())", list],
      ["nullable(1)", 1],
      ['spread("a")', "a"],
      ['spread("a", 1, "b", null)', "a", 1, "b", null],
      ['spread("a", new Object[] {1, 2})', "a", [1, 2]],
      ['spread("a", new int[] {1, 2})', "a", Int32Array.of(1, 2)],
      ["unused()"],
      ['unused("a", 1)', "a", 1],
      ["arrays(new int[] {1})", [1]],
      ["arrays(new double[] {1, 1.5})", [1, 1.5]],
      ['arrays(new String[] {"a"})', ["a"]],
      ['lambda(() -> "x".length())', () => 1],
      ["lambda(a -> a)", (a: unknown) => a],
      ["lambda((a, b) -> b)", (_: unknown, b: unknown) => b],
    ];
    const source = `${tempDirectory()}/Oracle.java`;
    const lines = calls.map(([call]) =>
      `System.out.println(fixtures.Overloaded.${call});`
    );
    Deno.writeTextFileSync(
      source,
      `class Oracle { public static void main(String[] args) { ${
        lines.join("\n")
      } } }`,
    );
    const expected = capture(["java", "-cp", fixtureClasses(), source], {
      env: { JAVA_TOOL_OPTIONS: "" },
    }).split("\n");
    // The second round meets the cached choices of the first.
    for (let round = 0; round < 2; round++) {
      calls.forEach(([call, ...args], i) => {
        const method = call.slice(0, call.indexOf("("));
        assertEquals(Overloaded[method](...args), expected[i], call);
      });
    }
  });

  it("take the nearest type where Java would need a cast", () => {
    assertEquals(Overloaded.boxedDouble(2), "Double 2.0");
    assertEquals(Overloaded.boxedDouble(2.5), "Double 2.5");
    assertEquals(Overloaded.narrow(127), "byte");
    assertEquals(Overloaded.narrow(128), "short");
    assertEquals(Overloaded.boxes(2), "Long");
    assertEquals(Overloaded.boxes(2.5), "Double");
    assertEquals(Overloaded.arrays([1, "a"]), "List");
  });

  it("never round an integer to pick float", () => {
    assertEquals(Overloaded.real(2 ** 24), "float");
    assertEquals(Overloaded.real(2 ** 24 + 1), "double");
    assertEquals(load("java.lang.Math").round(123456789), 123456789n);
  });

  it("list the candidates of an ambiguous call", () => {
    const { message } = assertThrows(
      () => Overloaded.crossed(1, 1),
      TypeError,
      "(1, 1) are ambiguous",
    );
    assertStringIncludes(message, "jvm.method");
    assertStringIncludes(
      message,
      "crossed(int, double)  (ID)Ljava/lang/String;",
    );
    assertStringIncludes(
      message,
      "crossed(double, int)  (DI)Ljava/lang/String;",
    );
    assertThrows(() => Overloaded.nullable(null), TypeError, "ambiguous");
    assertThrows(() => Overloaded.boxes(null), TypeError, "ambiguous");
  });

  it("list the candidates when none fits", () => {
    const { message } = assertThrows(
      () => Overloaded.narrow(40_000),
      TypeError,
      "fixtures.Overloaded.narrow: no overload takes (40000)",
    );
    assertStringIncludes(message, "narrow(short)");
    assertThrows(() => Overloaded.boxedDouble(), TypeError, "takes ()");
  });
});

describe("jvm.method", () => {
  it("picks a static, an instance method or a constructor", () => {
    const result = "Ljava/lang/String;";
    const widen: Untyped = jvm.method(Overloaded, "widen", `(C)${result}`);
    assertEquals(widen("x"), "char");
    const ArrayList = load("java.util.ArrayList");
    const list: Untyped = jvm.method(
      ArrayList,
      "<init>",
      "(Ljava/util/Collection;)V",
    )([5, 0, 7]);
    jvm.method(list, "remove", "(Ljava/lang/Object;)Z")(0);
    assertEquals([...list], [5, 7]);
  });

  it("still checks the arguments", () => {
    const abs = jvm.method(load("java.lang.Math"), "abs", "(I)I");
    assertThrows(() => abs(1.5), RangeError, "must be int");
  });

  it("says what there is instead", () => {
    const Math = load("java.lang.Math");
    assertThrows(() => jvm.method(Math, "abs", "(B)B"), TypeError, "(J)J");
    assertThrows(() => jvm.method(Math, "x", "()V"), TypeError, "no such");
    assertThrows(() => jvm.method({}, "x", "()V"), TypeError, "Java object");
  });
});
