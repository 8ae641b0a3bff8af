import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { c, dlopen } from "../../mod.ts";
import { everywhere } from "../lifetime/everywhere.ts";
import { open as openWatched } from "../lifetime/support.ts";
import { coldAndHot, collectGarbage, fixture } from "../support/mod.ts";
import { open, openNonblocking, Unary } from "./support.ts";

everywhere(import.meta.url, "the life of a callback", (it, portable) => {
  it("is one call for a plain function, and a later use is an error", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    const { keep, fire } = lib.symbols;
    coldAndHot(() => {
      keep(() => 1);
      assertThrows(() => fire(0), TypeError, "C kept a plain function");
    }, fire);
    await slow.symbols.keep(() => 1);
    assertThrows(() => fire(0), TypeError, "after the nonblocking call");
  });

  it("leaves nothing of a plain function behind", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    const weak: WeakRef<object>[] = [];
    const fresh = (fails: boolean) => {
      const fn = (x: number) => fails ? 0.5 : x;
      weak.push(new WeakRef(fn));
      return fn;
    };
    lib.symbols.apply(fresh(false), 1);
    assertThrows(() => lib.symbols.apply(fresh(true), 1));
    assertThrows(() => lib.symbols.apply(fresh(false), 1.5));
    await slow.symbols.apply(fresh(false), 1);
    await assertRejects(() => slow.symbols.apply(fresh(true), 1));
    await assertRejects(() => slow.symbols.apply(fresh(false), 1.5));
    Unary.callback(fresh(false))[Symbol.dispose]();
    await collectGarbage();
    assertEquals(weak.map((fn) => fn.deref()), new Array(7).fill(undefined));
  });

  it("uses a bounded number of addresses", () => {
    using libc = dlopen("c", {
      labs: { parameters: [Unary], result: c.uintptr_t },
    }, { portable });
    const addresses = new Set<bigint>();
    for (let i = 0; i < 2000; i++) {
      using stored = Unary.callback(() => i);
      addresses.add(libc.symbols.labs(() => i)).add(stored.pointer.address);
    }
    assert(addresses.size < 500, `${addresses.size} addresses`);
  });

  it("goes on when C stores it, JS drops it, and a collection follows", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    (() => lib.symbols.keep(Unary.callback((x) => x + 1)))();
    await collectGarbage();
    coldAndHot(() => assertEquals(lib.symbols.fire(1), 2));
    assertEquals(await slow.symbols.fire(2), 3);
  });

  it("ends on dispose, after which every use is an error", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    const callback = Unary.callback((x) => x + 1);
    lib.symbols.keep(callback);
    assertEquals(callback(1), 2);
    callback[Symbol.dispose]();
    callback[Symbol.dispose]();
    // Its address is not handed straight to another function.
    using _next = Unary.callback(() => 5);
    const uses = [
      () => lib.symbols.fire(1),
      () => lib.symbols.get_kept()!(1),
      () => lib.symbols.apply(callback, 1),
      () => callback(1),
      () => callback.pointer,
      () => Unary.holder(callback),
    ];
    for (const use of uses) assertThrows(use, TypeError, "disposed");
    await assertRejects(
      () => slow.symbols.apply(callback, 1),
      Error,
      "disposed",
    );
  });

  it("lasts to the end of the call in which it disposes itself", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    const keepDoomed = () => {
      const callback = Unary.callback((x) => (callback[Symbol.dispose](), x));
      lib.symbols.keep(callback);
    };
    coldAndHot(() => {
      keepDoomed();
      assertEquals(lib.symbols.fire_twice(4), 8);
      assertThrows(() => lib.symbols.fire(4), TypeError, "disposed");
    }, lib.symbols.fire_twice);
    keepDoomed();
    assertEquals(await slow.symbols.fire_twice(4), 8);
    assertThrows(() => lib.symbols.fire(4), TypeError, "disposed");
  });

  it("may include closing the library, which unloads after the outer call", async () => {
    for (const hot of [false, true]) {
      const lib = openWatched(portable), { apply } = lib.symbols;
      const inner = (x: number) => (x === 1 && lib.close(), 0);
      const outer = (x: number) => apply(inner, x) + lib.unloaded.value + 5;
      const run = (x: number) => apply(outer, x);
      if (hot) coldAndHot(() => run(0), run);
      assertEquals([run(1), lib.unloaded.value], [5, 1]);
      assertThrows(() => run(0), TypeError, "closed");
    }
    const lib = openWatched(portable), gate = Int32Array.of(1);
    const close = () => (lib.close(), lib.unloaded.value + 5);
    assertEquals(await lib.symbols.slow_apply(gate, close, 0), 5);
    assertEquals(lib.unloaded.value, 1);
  });

  it("outlasts the library that it was given to", () => {
    using callback = Unary.callback((x) => x + 1);
    for (let i = 0; i < 2; i++) {
      using lib = dlopen(fixture("callbacks"), {
        apply: { parameters: [Unary, c.int], result: c.int },
      }, { portable });
      assertEquals(lib.symbols.apply(callback, i), i + 1);
    }
  });
});
