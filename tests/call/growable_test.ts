import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, NativeThread } from "../../mod.ts";

const prototype = "void *memset(void *, int, size_t)";

describe("a growable SharedArrayBuffer", () => {
  it("can be used, and grown, during any call on another thread", async () => {
    using thread = new NativeThread();
    using libc = dlopen("c", {
      nonblocking: { prototype, nonblocking: true },
      onThread: { prototype, thread },
      ofDeno: {
        name: "memset",
        parameters: ["buffer", "i32", "usize"],
        result: "void",
        nonblocking: true,
      },
    });
    const { nonblocking, onThread, ofDeno } = libc.symbols;
    const fills: ((bytes: never) => Promise<unknown>)[] = [
      (bytes) => nonblocking(bytes, 1, 2),
      (bytes) => onThread(bytes, 1, 2),
      (bytes) => ofDeno(bytes, 1, 2n),
      (bytes) => nonblocking(c.pointer.holder(bytes).value, 1, 2),
    ];
    for (const fill of fills) {
      const buffer = new SharedArrayBuffer(4, { maxByteLength: 1 << 20 });
      const call = fill(new Uint8Array(buffer, 1) as never);
      buffer.grow(1 << 20);
      await call;
      assertEquals([...new Uint8Array(buffer, 0, 5)], [0, 1, 1, 0, 0]);
    }
  });
});
