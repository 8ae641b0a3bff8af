import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { JavaError, startJvm } from "@holdfast/ffi/java";
import { coldAndHot, collectGarbage } from "../support/mod.ts";
import { load, type Untyped } from "./support.ts";

const jvm = startJvm();
const { setCallback, removeCallback } = jvm.callbackRegistry;
const Caller = load("fixtures.Caller");
const Shapes = load("fixtures.Shapes");
const ArrayList = load("java.util.ArrayList");

describe("the tag registry", () => {
  it("passes the originator, then zero, one or many parameters", () => {
    const caller = new Caller();
    setCallback("echo", (originator, ...parameters) => {
      assert(jvm.same(originator, caller));
      return parameters;
    });
    assertEquals(caller.request("echo"), []);
    assertEquals(caller.request("echo", "a"), ["a"]);
    assertEquals(caller.request("echo", 1, 2n, 0.5, null), [1, 2n, 0.5, null]);
    assertEquals(caller.requestWithNullArray("echo"), [null]);
  });

  it("runs a notification's handler at once on this thread", () => {
    const seen: unknown[] = [];
    setCallback("note", (_, text) => ({ ignored: seen.push(text) }));
    new Caller().send("note", "hello");
    assertEquals(seen, ["hello"]);
  });

  it("converts the result to a Java object", () => {
    const results: [unknown, string][] = [
      [15, "java.lang.Integer"],
      [1.5, "java.lang.Double"],
      [1n, "java.lang.Long"],
      [true, "java.lang.Boolean"],
      ["x", "java.lang.String"],
      [[1], "java.lang.Object[]"],
      [new Uint8Array(1), "byte[]"],
      [new ArrayList(), "java.util.ArrayList"],
    ];
    for (const [result, type] of results) {
      setCallback("result", () => result);
      assertEquals(new Caller().resultType("result"), type);
    }
    setCallback("result", () => {});
    assertEquals(new Caller().request("result"), null);
  });

  it("makes a result that cannot be converted an error in Java", () => {
    for (
      const result of [{}, Symbol(), () => {}, 1n << 64n, Promise.resolve()]
    ) {
      setCallback("bad", () => result);
      const error = assertThrows(
        () => new Caller().request("bad"),
        JavaError,
        "handler of the tag bad: the result must be java.lang.Object",
      );
      assertEquals(error.className, "java.lang.ClassCastException");
    }
  });

  it("throws in Java for a tag without a handler", () => {
    setCallback("gone", () => 1);
    assertEquals([removeCallback("gone"), removeCallback("gone")], [
      true,
      false,
    ]);
    for (const method of ["request", "send"]) {
      const error = assertThrows(() => new Caller()[method]("gone"), JavaError);
      assertEquals(error.className, "holdfast.RequestNotHandledException");
    }
  });

  it("tells apart the tags of many instances", () => {
    const callers = Array.from({ length: 50 }, () => new Caller());
    callers.forEach((caller, i) => setCallback(caller.tag, () => i));
    callers.forEach((caller, i) => assertEquals(caller.request(caller.tag), i));
    for (const caller of callers) assert(removeCallback(caller.tag));
  });

  it("matches tags by equals", () => {
    setCallback(load("java.util.List").of(1, 2), () => "found");
    assertEquals(new Caller().request(new ArrayList([1, 2])), "found");
  });

  it("refuses a tag that could never match, and a handler that is none", () => {
    for (const tag of [null, {}, [1], () => {}]) {
      assertThrows(() => setCallback(tag, () => {}), TypeError, "as a tag");
    }
    assertThrows(() => setCallback("x", 1 as Untyped), TypeError, "function");
  });
});

describe("jvm.implement", () => {
  it("runs the object's method, with the object as this", () => {
    class Counter {
      calls = 0;
      m() {
        this.calls++;
      }
    }
    const counter = new Counter();
    Caller.execute(jvm.implement(Caller.Target, counter));
    assertEquals(counter.calls, 1);
  });

  it("takes several interfaces, by name or class", () => {
    const both: Untyped = jvm.implement(["java.lang.Runnable", Shapes.Shape], {
      run() {},
      area: () => 2,
    });
    assert(both instanceof load("java.lang.Runnable"));
    assertEquals(both.area(), 2);
  });

  it("keeps default methods unless the object has its own", () => {
    const plain: Untyped = jvm.implement(Shapes.Shape, () => 3);
    const own: Untyped = jvm.implement(Shapes.Shape, { describe: () => "own" });
    assertEquals([plain.describe(), own.describe()], ["area 3.0", "own"]);
    assertEquals(Shapes.reveal(() => 21), 42);
    const list = new ArrayList(["a", "b"]);
    list.sort(
      jvm.implement("java.util.Comparator", {
        compare: (a, b) => a.localeCompare(b),
      }).reversed(),
    );
    assertEquals([...list], ["b", "a"]);
  });

  it("bases equality on the JS object, unless that has its own", () => {
    const object = { m() {} };
    const set = new (load("java.util.HashSet"))();
    for (const target of [object, object, { m() {} }]) {
      set.add(jvm.implement(Caller.Target, target));
    }
    assertEquals(set.size(), 2);
    const named = jvm.implement(Caller.Target, { toString: () => "mine" });
    assertEquals(`${new ArrayList([named])}`, "[mine]");
  });

  it("reports a missing method when Java calls it", () => {
    const empty = jvm.implement(Caller.Target, {});
    assertThrows(() => Caller.execute(empty), TypeError, "Cannot call m");
  });

  it("refuses what cannot be implemented", () => {
    assertThrows(
      () => jvm.implement(ArrayList, {}),
      TypeError,
      "not an interface",
    );
    assertThrows(() => jvm.implement([], {}), TypeError, "empty");
    assertThrows(
      () => jvm.implement("java.util.List", () => {}),
      TypeError,
      "not a functional interface",
    );
  });
});

describe("a plain function", () => {
  it("serves as a functional interface, cold and hot", () => {
    coldAndHot(() => assertEquals(Caller.apply((x: number) => x + 1, 1), 2));
  });

  it("is the same Java object each time", () => {
    const [caller, listener] = [new Caller(), () => {}];
    caller.kept = listener;
    const first = caller.kept;
    caller.kept = listener;
    assert(jvm.same(first, caller.kept));
  });

  it("must return what the interface declares", () => {
    for (const result of [0.5, undefined, null, "1"]) {
      assertThrows(
        () => Caller.apply(() => result, 1),
        JavaError,
        "must be int",
      );
    }
  });

  it("may fill a primitive array", () => {
    const filled = Caller.fill((array: Int32Array) => array[1] = 7);
    assertEquals(filled, Int32Array.of(1, 7));
    assertEquals(Caller.fill(() => {}), Int32Array.of(1, 2));
  });

  it("survives deoptimising its hot caller", () => {
    const deoptimise = new Function("f", "%DeoptimizeFunction(f)");
    let hot = false;
    const operator = () => (hot && deoptimise(check), 1);
    const check = () => assertEquals(Caller.apply(operator, 0), 1);
    coldAndHot(check);
    hot = true;
    check();
  });

  it("nests", () => {
    const sum = (n: number): number => n && n + Caller.apply(sum, n - 1);
    assertEquals(sum(100), 5050);
  });

  it("may dispose the object that is calling it", () => {
    const list = new ArrayList([1, 2]);
    let total = 0;
    list.forEach((n: number) => {
      list[Symbol.dispose]();
      total += n;
    });
    assertEquals(total, 3);
  });
});

describe("what Java holds", () => {
  async function collectBothHeaps() {
    for (let round = 0; round < 3; round++) {
      await collectGarbage();
      load("java.lang.System").gc();
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }

  it("lives while Java keeps it, and no longer", async () => {
    const caller = new Caller();
    let calls = 0;
    const weak = (() => {
      const target = { m: () => calls++ };
      caller.kept = jvm.implement(Caller.Target, target);
      return new WeakRef(target);
    })();
    await collectBothHeaps();
    caller.fire();
    assertEquals(calls, 1);
    caller.kept = null;
    for (let i = 0; i < 200 && weak.deref(); i++) await collectBothHeaps();
    assertEquals(weak.deref(), undefined);
  });
});
