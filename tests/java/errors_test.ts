import {
  assert,
  assertEquals,
  assertMatch,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { JavaError, startJvm } from "@holdfast/ffi/java";
import { coldAndHot } from "../support/mod.ts";
import { load, type Untyped } from "./support.ts";

const jvm = startJvm();
const Caller = load("fixtures.Caller");

function throwing(value: unknown) {
  return function thrower() {
    throw value;
  };
}

describe("a Java exception", () => {
  it("has its class, message, cause and throwable", () => {
    const error = assertThrows(() => Caller.fail(), JavaError);
    assertEquals(error.className, "java.lang.IllegalStateException");
    assertEquals(error.message, "java.lang.IllegalStateException: outer");
    assertEquals(error.throwable.getMessage<string>(), "outer");
    assert(error.cause instanceof JavaError);
    assertEquals(error.cause.className, "java.io.IOException");
  });

  it("has Java's frames above those of JS", () => {
    const { stack, javaStack } = assertThrows(() => Caller.fail(), JavaError);
    assertMatch(
      stack!,
      /^JavaError: .*outer\n +at fixtures.Caller.fail\(Caller.java:\d+\)\n[^]*errors_test.ts/,
    );
    assertMatch(javaStack, /Caused by: java.io.IOException: inner/);
  });

  it("is thrown cold and hot, and leaves nothing pending", () => {
    const { floorDiv } = load("java.lang.Math");
    coldAndHot(() => {
      assertThrows(() => floorDiv(1, 0), JavaError, "ArithmeticException");
      assertEquals(floorDiv(4, 2), 2);
    }, floorDiv);
  });

  it("may come from a constructor, or be an Error", () => {
    const URI = load("java.net.URI");
    assertThrows(() => new URI(":"), JavaError, "URISyntaxException");
    assertThrows(() => Caller.recurse(0), JavaError, "StackOverflowError");
  });

  it("may be its own cause, or fail to explain itself", () => {
    const error: Untyped = assertThrows(() => Caller.failInCircle(), JavaError);
    assertMatch(error.cause.message, /second/);
    assertEquals(error.cause.cause, undefined);
    assertThrows(() => Caller.failToExplain(), JavaError, "fixtures.Caller$");
  });

  it("is the same throwable after passing through JS", () => {
    const original = assertThrows(() => Caller.fail(), JavaError);
    const again = assertThrows(
      () => Caller.execute(throwing(original)),
      JavaError,
    );
    assert(jvm.same(again.throwable, original.throwable));
  });
});

describe("a JS exception", () => {
  it("reaches Java with its causes and frames", () => {
    const fromJava = assertThrows(() => Caller.fail());
    const [chain, frame] = Caller.observe(function inJs() {
      throw new RangeError("top", {
        cause: new Error("mid", { cause: fromJava }),
      });
    });
    assertEquals(chain.split(" <- "), [
      "holdfast.JsException: RangeError: top",
      "holdfast.JsException: Error: mid",
      "java.lang.IllegalStateException: outer",
      "java.io.IOException: inner",
    ]);
    assertMatch(frame, /inJs\(.*errors_test.ts:\d+\)/);
  });

  it("is the same value after passing through Java", () => {
    const circular = new Error("circular");
    circular.cause = circular;
    for (const value of [new Error("x"), circular, "text", undefined, {}]) {
      let caught: unknown = "nothing";
      try {
        Caller.execute(throwing(value));
      } catch (error) {
        caught = error;
      }
      assertStrictEquals(caught, value);
    }
  });

  it("is the cause of a Java exception that wraps it", () => {
    const original = new Error("x");
    const error = assertThrows(
      () => Caller.wrap(throwing(original)),
      JavaError,
    );
    assertStrictEquals(error.cause, original);
  });

  it("may be a Java throwable, checked or not", () => {
    const checked = new (load("java.io.IOException"))("disk");
    assertEquals(
      Caller.observe(throwing(checked))[0],
      "java.io.IOException: disk",
    );
    jvm.callbackRegistry.setCallback("checked", throwing(checked));
    assertThrows(
      () => new Caller().request("checked"),
      JavaError,
      "UndeclaredThrowableException",
    );
  });
});
