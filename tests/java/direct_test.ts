// A static method on ints takes another way once it has been called often.
import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { JavaError, startJvm } from "@holdfast/ffi/java";
import { coldAndHot } from "../support/mod.ts";
import { load } from "./support.ts";

const { setCallback } = startJvm().callbackRegistry;
const JavaMath = load("java.lang.Math");
const { ask } = load("fixtures.Caller");

function often(call: (i: number) => void) {
  for (let i = 0; i < 2000; i++) call(i);
}

describe("a static int method that is called often", () => {
  it("gives the same results, and still has its other overloads", () => {
    often((i) =>
      assertEquals(JavaMath.min(1000 - i, 0), Math.min(1000 - i, 0))
    );
    coldAndHot(() => {
      assertEquals(JavaMath.min(-(2 ** 31), 2 ** 31 - 1), -(2 ** 31));
      assertEquals(JavaMath.min(1.5, 2), 1.5);
      assertEquals(JavaMath.min(2 ** 31, 2 ** 32), 2n ** 31n);
      assertEquals(JavaMath.min(-0, 0), -0);
      assertThrows(() => JavaMath.min(1), TypeError, "no overload");
      assertThrows(() => JavaMath.min(1, "2"), TypeError, "no overload");
    }, JavaMath.min);
  });

  it("is called straight from JNI, and throws as before", () => {
    const fail = () =>
      assertThrows(() => JavaMath.floorMod(1, 0), JavaError, "by zero");
    assertEquals(fail().javaStack.includes("holdfast.Session"), true);
    often((i) => assertEquals(JavaMath.floorMod(i, 7), i % 7));
    assertEquals(fail().javaStack.includes("holdfast.Session"), false);
    coldAndHot(fail, JavaMath.floorMod);
  });

  it("calls back, nests, and carries JS errors", () => {
    setCallback("ask", (_: null, n: number) => n && n + ask(n - 1));
    often(() => assertEquals(ask(3), 6));
    const error = new Error("in JS");
    setCallback("ask", () => {
      throw error;
    });
    assertStrictEquals(assertThrows(() => ask(1)), error);
  });

  it("survives a callback that deoptimises its caller", () => {
    const deoptimise = new Function("f", "%DeoptimizeFunction(f)");
    let hot = false;
    const check = () => assertEquals(ask(0), 1);
    setCallback(
      "ask",
      () => (hot && [check, ask].map((f) => deoptimise(f)), 1),
    );
    often(check);
    coldAndHot(check, ask);
    hot = true;
    check();
  });
});
