import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { JavaError, startJvm } from "@holdfast/ffi/java";
import { load, type Untyped } from "./support.ts";

const jvm = startJvm();
const { setCallback, removeCallback } = jvm.callbackRegistry;
const Caller = load("fixtures.Caller");
const Thread = load("java.lang.Thread");

function async(target: object): Untyped {
  return jvm.async(target);
}

function sleep(milliseconds: number) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

function withCallbackTimeout(milliseconds: number, body: () => void) {
  const System = load("java.lang.System");
  System.setProperty("holdfast.callbackTimeout", `${milliseconds}`);
  try {
    body();
  } finally {
    System.clearProperty("holdfast.callbackTimeout");
  }
}

describe("jvm.async", () => {
  it("gives an object that has a method named then", async () => {
    const chain = await async(load("fixtures.Values").Chain).start();
    assertEquals(chain.then(), "next");
  });

  it("runs on another thread, while JS goes on", async () => {
    const queue = new (load("java.util.concurrent.LinkedBlockingQueue"))();
    const taken = async(queue).take();
    await sleep(5);
    queue.put("late");
    assertEquals(await taken, "late");
    assert(
      !jvm.same(await async(Thread).currentThread(), Thread.currentThread()),
    );
  });

  it("runs calls that wait for each other", async () => {
    const barrier = new (load("java.util.concurrent.CyclicBarrier"))(20);
    const waits = Array.from({ length: 20 }, () => async(barrier).await());
    assertEquals(new Set(await Promise.all(waits)).size, 20);
  });

  it("rejects for an exception, and for wrong arguments", async () => {
    await assertRejects(() => async(Caller).fail(), JavaError, "outer");
    await assertRejects(() => async(Caller).recurse("x"), TypeError, "int");
    await assertRejects(
      () => async(load("fixtures.Heap")).watchedInCycle(),
      RangeError,
      "contains itself",
    );
  });

  it("keeps its target, and copies typed arrays back", async () => {
    const Stream = load("java.io.ByteArrayInputStream");
    const stream = new Stream(Uint8Array.of(1, 2));
    const bytes = new Uint8Array(3);
    const read = async(stream).read(bytes);
    stream[Symbol.dispose]();
    assertEquals([await read, bytes], [2, Uint8Array.of(1, 2, 0)]);
  });

  it("combines with jvm.method", async () => {
    const abs: Untyped = jvm.method(
      async(load("java.lang.Math")),
      "abs",
      "(J)J",
    );
    assertEquals(await abs(-1), 1n);
  });
});

describe("a callback from a Java thread", () => {
  it("runs on the JS thread, and may call Java and nest", async () => {
    const here = Thread.currentThread();
    setCallback("nested", () => {
      assert(jvm.same(Thread.currentThread(), here));
      return Caller.apply((x: number) => x + 1, 41);
    });
    assertEquals(await async(new Caller()).requestFromThread("nested"), 42);
  });

  it("wakes an idle event loop", async () => {
    const { promise, resolve } = Promise.withResolvers();
    const limit = setTimeout(() => resolve("timed out"), 20_000);
    setCallback("wake", () => resolve("woken"));
    new Caller().requestLater("wake", 30);
    assertEquals(await promise, "woken");
    clearTimeout(limit);
  });

  it("serves a parallel stream", async () => {
    const doubled = load("java.util.stream.IntStream").range(0, 1000).parallel()
      .map((n: number) => 2 * n);
    assertEquals(await async(doubled).sum(), 999_000);
  });

  it("may be async", async () => {
    const caller = new Caller();
    setCallback("inner", () => 20);
    setCallback("outer", async () => 1 + await async(caller).request("inner"));
    assertEquals(await async(caller).request("outer"), 21);
    const late = (array: Int32Array) => sleep(1).then(() => array.fill(7));
    assertEquals(await async(Caller).fill(late), Int32Array.of(7, 7));
  });

  it("carries what it throws or rejects with", async () => {
    const error = new Error("in JS");
    const fail = () => {
      throw error;
    };
    for (const handler of [fail, () => sleep(1).then(fail)]) {
      setCallback("fail", handler);
      const caught = await assertRejects(() =>
        async(new Caller()).request("fail")
      );
      assertStrictEquals(caught, error);
    }
  });

  it("is never waited for if it is a notification, and keeps its order", async () => {
    const seen: unknown[] = [];
    setCallback("count", (_, n) => seen.push(n));
    new Caller().sendFromThread("count", 1000);
    assertEquals(seen, []);
    await async(Thread).sleep(0);
    assertEquals(seen, Array.from({ length: 1000 }, (_, n) => n));
  });

  it("has its arrays as they were when the notification was sent", async () => {
    const seen: unknown[] = [];
    setCallback("chunk", (_, row, rows) => seen.push([row[0], rows[0][0]]));
    new Caller().sendRefilled("chunk");
    await async(Thread).sleep(0);
    assertEquals(seen, [[0, 0], [1, 1], [2, 2]]);
  });

  it("is not made once its handler is removed", async () => {
    let calls = 0;
    setCallback("removed", () => calls++);
    const caller = new Caller();
    caller.sendFromThread("removed", 1);
    const pending = caller.requestLater("removed", 0);
    Thread.sleep(30);
    removeCallback("removed");
    await assertRejects(
      () => async(pending).get(),
      JavaError,
      "RequestNotHandled",
    );
    assertEquals(calls, 0);
  });

  it("waits out a blocking call that ends by itself", async () => {
    setCallback("patient", () => "served");
    const pending = new Caller().requestLater("patient", 0);
    withCallbackTimeout(1000, () => Thread.sleep(1200));
    assertEquals(await async(pending).get(), "served");
  });

  it("fails if its handler needs a lock that the caller holds", async () => {
    const caller = new Caller();
    for (const kind of ["Monitor", "Lock"]) {
      const request = async(caller)[`requestIn${kind}`];
      setCallback("locked", () => caller[`needs${kind}`]());
      await assertRejects(
        () => request("locked"),
        JavaError,
        `blocked in fixtures.Caller.needs${kind}, on a lock that this thread holds`,
      );
      // The remedy works.
      let later;
      setCallback("locked", () => {
        later = async(caller)[`needs${kind}`]();
        return 2;
      });
      assertEquals([await request("locked"), await later], [2, 1]);
    }
  });

  it("waits for a handler that waits for anything else", async () => {
    setCallback("slow", () => {
      const { delayedExecutor } = load(
        "java.util.concurrent.CompletableFuture",
      );
      const gate = new (load("java.util.concurrent.FutureTask"))(
        new Thread(),
        3,
      );
      const unit = load("java.util.concurrent.TimeUnit").MILLISECONDS;
      delayedExecutor(350, unit).execute(gate);
      return gate.get();
    });
    assertEquals(await async(new Caller()).requestInMonitor("slow"), 3);
  });

  it("fails, naming jvm.async, if the JS thread waits for it", async () => {
    let calls = 0;
    setCallback("stuck", () => ++calls);
    const caller = new Caller();
    withCallbackTimeout(100, () => {
      for (const method of ["requestFromThread", "pollRequest"]) {
        assertThrows(
          () => caller[method]("stuck"),
          JavaError,
          `blocked in fixtures.Caller.${method}, perhaps waiting for this thread; make that call with jvm.async`,
        );
      }
    });
    // The failed requests are withdrawn, and the remedy works.
    assertEquals(await async(caller).requestFromThread("stuck"), 1);
  });
});
