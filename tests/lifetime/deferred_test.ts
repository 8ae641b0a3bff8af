import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Arena, c, ref } from "../../mod.ts";
import { coldAndHot } from "../support/mod.ts";
import { everywhere } from "./everywhere.ts";
import {
  begin,
  churn,
  churnNow,
  letters,
  Methods,
  open,
  Outer,
  SIZE,
  sumOf,
  Unary,
  watched,
} from "./support.ts";

everywhere(import.meta.url, "releases during a call", (it, portable) => {
  it("wait for a blocking call, though use is refused at once", () => {
    using lib = open(portable);
    const { thing_new, thing_value_after } = lib.symbols;
    coldAndHot(() => {
      const thing = thing_new(5)!, before = lib.releases.value;
      const value = thing_value_after(thing, () => {
        thing[Symbol.dispose]();
        assertThrows(() => thing.value, TypeError, "disposed");
        assertEquals(lib.releases.value, before);
        return 0;
      });
      assertEquals([value, lib.releases.value], [5, before + 1]);
    }, thing_value_after);
  });

  it("run in the order of disposal, whatever the order of the arguments", async () => {
    using lib = open(portable);
    for (const order of [[0, 1], [1, 0]]) {
      const log: number[] = [], owners = [watched(0, log), watched(1, log)];
      const call = lib.symbols.slow_pair(
        owners[0].cast(c.void),
        owners[1].cast(c.void),
      );
      for (const i of order) owners[i][Symbol.dispose]();
      await call;
      assertEquals(log, order);
    }
  });

  it("keep a closed library loaded for the nonblocking calls that they make", async () => {
    const lib = open(portable), { slow_sum_bytes } = lib.symbols;
    let second: ReturnType<typeof begin> | undefined;
    const owner = c.int.holder().autoRelease(() => {
      second = begin((gate) => slow_sum_bytes(gate, null, 0));
    });
    const first = begin((gate) => slow_sum_bytes(gate, owner, 0));
    owner[Symbol.dispose]();
    lib.close();
    await first.finish();
    assertEquals(lib.unloaded.value, 0);
    await second!.finish();
  });

  it("wait for the outermost of nested calls", () => {
    using lib = open(portable);
    const { thing_new, thing_value_after, apply } = lib.symbols;
    const thing = thing_new(5)!;
    const value = thing_value_after(thing, () => {
      apply(() => (thing[Symbol.dispose](), 0), 0);
      assertEquals(lib.releases.value, 0);
      return 0;
    });
    assertEquals([value, lib.releases.value], [5, 1]);
  });

  it("do not wait for a call that began before the object existed", () => {
    using lib = open(portable);
    const released = lib.symbols.apply(() => {
      lib.symbols.thing_new(1)![Symbol.dispose]();
      return lib.releases.value;
    }, 0);
    assertEquals(released, 1);
  });

  it("leave a disposed holder's bytes to C", () => {
    using lib = open(portable);
    const bytes = c.array(c.uint8, SIZE).holder(new Uint8Array(SIZE).fill(3));
    const sum = lib.symbols.sum_bytes_after(bytes, SIZE, () => {
      bytes[Symbol.dispose]();
      churnNow();
      return 0;
    });
    assertEquals(sum, 3 * SIZE);
  });

  it("wait for the last of several nonblocking calls", async () => {
    using lib = open(portable);
    const thing = lib.symbols.thing_new(5)!;
    const [first, second] = [1, 2].map(() =>
      begin((gate) => lib.symbols.slow_thing_value(gate, thing))
    );
    thing[Symbol.dispose]();
    assertEquals([await second.finish(), lib.releases.value], [5, 0]);
    assertEquals([await first.finish(), lib.releases.value], [5, 1]);
  });

  it("wait for a nonblocking call that reaches them through fields", async () => {
    using lib = open(portable);
    const log: number[] = [], number = watched(7, log);
    const list = Outer.holder({ next: Outer.holder({ number }) });
    const call = begin((gate) => lib.symbols.slow_sum_outer(gate, list));
    number[Symbol.dispose]();
    assertEquals(log, []);
    assertEquals([await call.finish(), log], [7, [7]]);
  });

  it("run in the order of disposal", async () => {
    using lib = open(portable);
    const log: number[] = [];
    const numbers = [1, 2, 3].map((value) => watched(value, log));
    const list = c.array(c.ptr(c.int), 3).create(numbers);
    const call = begin((gate) => lib.symbols.slow_sum_bytes(gate, list, 0));
    for (const i of [2, 0, 1]) numbers[i][Symbol.dispose]();
    await call.finish();
    assertEquals(log, [3, 1, 2]);
  });

  it("do not run again for a field that once pointed there", async () => {
    using lib = open(portable);
    const log: number[] = [], number = watched(7, log);
    const slot = c.ptr(c.int).holder(number);
    lib.symbols.clear(slot);
    number[Symbol.dispose]();
    await lib.symbols.slow_same(slot);
    assertEquals(log, [7]);
  });

  it("can still call a library that was closed after the dispose", async () => {
    const lib = open(portable), thing = lib.symbols.thing_new(5)!;
    const call = begin((gate) => lib.symbols.slow_thing_value(gate, thing));
    thing[Symbol.dispose]();
    lib.close();
    assertThrows(() => lib.symbols.twice(1), TypeError, "closed");
    assertEquals(lib.unloaded.value, 0);
    assertEquals(await call.finish(), 5);
    assertEquals([lib.releases.value, lib.unloaded.value], [1, 1]);
  });

  it("can do that from a callback too", () => {
    const lib = open(portable), thing = lib.symbols.thing_new(5)!;
    const value = lib.symbols.thing_value_after(thing, () => {
      thing[Symbol.dispose]();
      lib.close();
      return 0;
    });
    assertEquals([value, lib.releases.value, lib.unloaded.value], [
      5,
      1,
      1,
    ]);
  });

  it("release an owned string whose library is closed meanwhile", async () => {
    const a = open(portable), b = open(portable);
    const call = begin((gate) => a.symbols.slow_text_new(gate, "late"));
    a.close();
    assertEquals(await call.finish(), "late");
    assertEquals(b.symbols.text_new_after("now", () => (b.close(), 0)), "now");
    for (const lib of [a, b]) {
      assertEquals([lib.releases.value, lib.unloaded.value], [1, 1]);
    }
  });

  it("keep an arena and a callback that C was given earlier", async () => {
    using lib = open(portable);
    const start = () => {
      using arena = new Arena();
      using callback = Unary.callback((x) => x + 1);
      const registry = lib.symbols
        .registry_new(arena.string(letters()), callback)!;
      const call = begin((gate) =>
        lib.symbols.slow_registry_run(gate, registry)
      );
      return { registry, call };
    };
    const { registry, call } = start();
    await churn();
    assertEquals(await call.finish(), sumOf() + 2);
    lib.symbols.registry_free(registry);
  });

  it("keep a library whose code runs through a function pointer", async () => {
    const lib = open(portable), methods = Methods.create();
    lib.symbols.fill_methods(ref(methods));
    const call = begin((gate) => methods.slow_seven!(gate));
    lib.close();
    assertEquals(lib.unloaded.value, 0);
    assertEquals([await call.finish(), lib.unloaded.value], [7, 1]);
  });

  it("keep a library whose function another one was given", async () => {
    using caller = open(portable);
    const lib = open(portable);
    const call = begin((gate) =>
      caller.symbols.slow_apply(gate, lib.symbols.twice, 4)
    );
    lib.close();
    assertEquals([await call.finish(), lib.unloaded.value], [8, 1]);
  });

  it("are not held up by an older nonblocking call", async () => {
    using loop = open(portable);
    const call = begin((gate) => loop.symbols.slow_sum_text(gate, ""));
    const lib = open(portable);
    lib.close();
    const unloaded = lib.unloaded.value;
    await call.finish();
    assertEquals(unloaded, 1);
  });

  it("give their error to the call that they waited for", async () => {
    using lib = open(portable);
    const failing = c.int.holder().autoRelease(() => {
      throw new RangeError("cannot release");
    });
    const call = begin((gate) => lib.symbols.slow_sum_bytes(gate, failing, 4));
    failing[Symbol.dispose]();
    await assertRejects(call.finish, RangeError, "cannot release");
  });
});
