import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { ref } from "../../mod.ts";
import { everywhere } from "../lifetime/everywhere.ts";
import { coldAndHot, collectGarbage } from "../support/mod.ts";
import { Hook, open, openNonblocking, Unary } from "./support.ts";

everywhere(import.meta.url, "a callback in a field", (it, portable) => {
  it("lives as long as the struct", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    const hook = Hook.create({ bias: 1, f: (x) => x * 2 });
    await collectGarbage();
    coldAndHot(() => assertEquals(lib.symbols.run_hook(ref(hook), 20), 41));
    assertEquals(await slow.symbols.run_hook(ref(hook), 20), 41);
    assertEquals(hook.f!(4), 8);
  });

  it("lives as long as a copy of the struct, or a function read from it", async () => {
    using lib = open(portable);
    const copy = Hook.create(Hook.create({ f: (x) => x * 2 }));
    const read = Hook.create({ f: (x) => x * 3 }).f!;
    await collectGarbage();
    assertEquals([lib.symbols.run_hook(ref(copy), 4), read(4)], [8, 12]);
  });

  it("is collected with the struct, even if it refers to the struct", async () => {
    using lib = open(portable);
    const use = () => {
      const hook = Hook.create({ bias: 1 });
      Hook.assign(hook, { f: (x) => x + hook.bias });
      assertEquals(lib.symbols.run_hook(ref(hook), 1), 3);
      return new WeakRef(hook);
    };
    const weak = use();
    await collectGarbage();
    assertEquals(weak.deref() === undefined, true);
  });

  it("reads back as the stored callback, and is refused once that is disposed", () => {
    using lib = open(portable);
    const callback = Unary.callback((x) => x);
    const hook = Hook.create({ f: callback });
    assertStrictEquals(hook.f, callback);
    callback[Symbol.dispose]();
    assertThrows(
      () => lib.symbols.run_hook(ref(hook), 1),
      TypeError,
      "has been disposed",
    );
  });
});
