import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { JavaError, startJvm } from "@holdfast/ffi/java";
import { load, type Untyped } from "./support.ts";

const jvm: Untyped = startJvm();
const Values = load("fixtures.Values");
const Future = load("java.util.concurrent.CompletableFuture");

function isDisposed(object: unknown): boolean {
  return Deno.inspect(object).endsWith("(disposed)");
}

function closeable(close: () => unknown): Untyped {
  return jvm.implement("java.lang.AutoCloseable", close);
}

function thrower(error: Error): () => never {
  return () => {
    throw error;
  };
}

describe("jvm.closing", () => {
  it("has disposal close once, which it does not otherwise", () => {
    let closed = 0;
    closeable(() => closed++)[Symbol.dispose]();
    assertEquals(closed, 0);
    const object = closeable(() => closed++);
    assertStrictEquals(jvm.closing(object), object);
    object[Symbol.dispose]();
    object[Symbol.dispose]();
    assertEquals([closed, isDisposed(object)], [1, true]);
  });

  it("releases even if close throws", () => {
    const object = jvm.closing(closeable(thrower(new Error("full"))));
    assertThrows(() => object[Symbol.dispose](), Error, "full");
    assertEquals(isDisposed(object), true);
  });

  it("takes only an AutoCloseable, or null", () => {
    assertEquals(jvm.closing(null), null);
    for (const value of [new Values(), { close() {} }, undefined]) {
      assertThrows(() => jvm.closing(value), TypeError, "AutoCloseable");
    }
  });
});

describe("jvm.scope", () => {
  it("releases what JS got in it, but not its result or an enum constant", () => {
    const earlier = new Values();
    const got: unknown[] = [];
    const result = jvm.scope(() => {
      got.push(new Values(), Values.ofObject(earlier), Values.Colour.RED);
      return { list: [new Values()], map: new Map([[1, new Values()]]) };
    });
    assertEquals(got.map(isDisposed), [true, true, false]);
    assertEquals([earlier, result.list[0], result.map.get(1)].map(isDisposed), [
      false,
      false,
      false,
    ]);
    assertEquals(
      jvm.scope(() =>
        jvm.method(new (load("java.util.Stack"))(), "size", "()I")
      )(),
      0,
    );
  });

  it("hands its result to the scope around it", () => {
    let inner;
    jvm.scope(() => {
      inner = jvm.scope(() => new Values());
      for (let i = 0; i < 1500; i++) new Values()[Symbol.dispose]();
      assertEquals(isDisposed(inner), false);
    });
    assertEquals(isDisposed(inner), true);
  });

  it("releases when it throws, but keeps the exception", () => {
    let got;
    const error = assertThrows(
      () =>
        jvm.scope(() => {
          got = new Values();
          load("fixtures.Caller").fail();
        }),
      JavaError,
    );
    const objects = [
      got,
      error.throwable,
      (error.cause as JavaError).throwable,
    ];
    assertEquals(objects.map(isDisposed), [true, false, false]);
    jvm.scope(() => {});
    assertEquals(isDisposed(error.throwable), false);
  });

  it("closes in reverse order, and loses no error", () => {
    const closed: number[] = [];
    const [first, second] = [new Error("body"), new Error("close")];
    const error = assertThrows(() =>
      jvm.scope(() => {
        jvm.closing(closeable(() => closed.push(1)));
        jvm.closing(closeable(thrower(second)));
        jvm.closing(closeable(() => closed.push(2)));
        throw first;
      }), SuppressedError);
    assertEquals([closed, error.error, error.suppressed], [
      [2, 1],
      second,
      first,
    ]);
  });

  it("waits for an async function, and takes nothing from other code", async () => {
    let got;
    const pending = jvm.scope(async () => {
      const [kept, other] = [new Values(), got = new Values(3, "")];
      await null;
      kept.count = other.count;
      return kept;
    });
    const meanwhile = new Values();
    assertEquals((await pending).count, 3);
    assertEquals([got, meanwhile].map(isDisposed), [true, false]);
  });
});

describe("jvm.promise", () => {
  it("gives a stage's value, from this thread or another", async () => {
    assertEquals(await jvm.promise(Future.completedStage(1n)), 1n);
    assertEquals(await jvm.promise(Future.supplyAsync(() => "a")), "a");
    const chain = await jvm.promise(
      Future.completedFuture(Values.Chain.start()),
    );
    assertEquals(chain.then(), "next");
  });

  it("rejects with the cause", async () => {
    const error = new Error("in JS");
    const failed = Future.supplyAsync(thrower(error)).thenApply(() => 1);
    assertStrictEquals(await assertRejects(() => jvm.promise(failed)), error);
    const future = new Future();
    const promise = jvm.promise(future);
    future.cancel(false);
    await assertRejects(() => promise, JavaError, "CancellationException");
    await assertRejects(
      () => jvm.promise(new Values()),
      TypeError,
      "CompletionStage",
    );
  });
});
