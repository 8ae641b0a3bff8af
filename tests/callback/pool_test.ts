import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c } from "../../mod.ts";
import { runScript } from "../support/mod.ts";

describe("the addresses of callbacks", () => {
  it("are shared by equal signatures", () => {
    const addresses = new Set<bigint>();
    for (let i = 0; i < 600; i++) {
      const Inner = c.fn({
        parameters: [c.ptr(c.array(c.int, 2))],
        result: c.void,
      });
      using callback = c.fn({
        parameters: [c.ptr(c.int), Inner],
        result: c.void,
      })
        .callback(() => {});
      addresses.add(callback.pointer.address);
    }
    assertEquals(addresses.size, 257);
  });

  it("are not shared by signatures that convert differently", () => {
    const seen: unknown[] = [];
    for (const type of [c.int64, c.number(c.int64)]) {
      using callback = c.fn({ parameters: [type], result: c.void })
        .callback((value) => void seen.push(value));
      callback(1);
    }
    assertEquals(seen, [1n, 1]);
  });

  it("differ between live callbacks while the pool wraps and grows", () => {
    const Get = c.fn({ parameters: [c.ushort], result: c.int });
    for (const count of [300, 400, 700, 1500, 1500]) {
      const live = Array.from(
        { length: count },
        (_, i) => Get.callback(() => i),
      );
      assertEquals(new Set(live.map((f) => f.pointer.address)).size, count);
      assertEquals(live.map((f) => f(0)), live.map((_, i) => i));
      for (const callback of live) callback[Symbol.dispose]();
    }
  });

  const leaves = (work: string) => async () => {
    const { stdout, stderr } = await runScript(`
      import { c, dlopen } from "checkout/mod.ts";
      import { collectGarbage } from "test-support";
      const Get = c.fn({ parameters: [], result: c.int });
      await collectGarbage();
      const before = Deno.memoryUsage().heapUsed;
      (() => { ${work} })();
      await collectGarbage();
      console.log(String(Deno.memoryUsage().heapUsed - before));
    `);
    assert(parseInt(stdout) < 3e6, stdout + stderr);
  };

  it(
    "take little of the heap once they are idle",
    leaves(`
    Array.from({ length: 100_000 }, (_, i) => Get.callback(() => i))
      .forEach((callback) => callback[Symbol.dispose]());
  `),
  );

  it(
    "do not pile up, nor does code, as a library is reopened",
    leaves(`
    for (let i = 0; i < 1000; i++) {
      using libc = dlopen("c", { qsort: "void qsort(void *, size_t, size_t, int (*)(int *, int *))" });
      libc.symbols.qsort(Int32Array.of(2, 1), 2, 4, () => 0);
    }
  `),
  );

  it(
    "do not keep structs that are declared anew",
    leaves(`
    for (let i = 0; i < 1000; i++) {
      const S = c.struct("S", { x: c.int });
      using libc = dlopen("c", { qsort: "void qsort(void *, size_t, size_t, int (*)(S *, S *))" }, { types: { S } });
      libc.symbols.qsort(Int32Array.of(2, 1), 2, 4, (a, b) => a.value.x - b.value.x);
    }
  `),
  );

  it("outlive their type: a stored one runs, and a disposed one is an error", async () => {
    const { stdout, stderr } = await runScript(`
      import { c, Pointer } from "checkout/mod.ts";
      import { collectGarbage } from "test-support";
      function address(dispose) {
        const S = c.struct("S", { x: c.int });
        const callback = c.fn({ parameters: [c.ptr(S)], result: c.int }).callback(seven);
        const { address } = callback.pointer;
        if (dispose) callback[Symbol.dispose]();
        return address;
      }
      const seven = () => 7, addresses = [address(false), address(true)];
      await collectGarbage();
      const Get = c.fn({ parameters: [c.pointer], result: c.int });
      for (const at of addresses) {
        try { console.log(String(Get.from(Pointer.from(at))(null))); }
        catch (error) { console.log(error.message.slice(0, 60)); }
      }
    `);
    assertEquals(
      stdout + stderr,
      "7\nCannot run a callback: C called it after it was disposed, or\n",
    );
  });
});
