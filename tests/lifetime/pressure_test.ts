import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c } from "@holdfast/ffi";
import { runScript } from "../support/mod.ts";

/** How many of 300 dropped owners, each said to hold 4 MiB, are left at the most. */
async function mostAlive(own: string) {
  const { stdout, stderr } = await runScript(`
    import { c, dlopen } from "@holdfast/ffi";
    let alive = 0, most = 0;
    const release = (pointer) => void (alive--, free(pointer)), options = { size: 4 << 20 };
    const { malloc, owned, free } = dlopen("c", {
      malloc: "void *malloc(size_t)",
      owned: { name: "malloc", parameters: [c.size_t], result: c.owned(c.pointer, release, options) },
      free: "void free(void *)",
    }).symbols;
    for (let i = 0; i < 300; i++) {
      ${own};
      most = Math.max(most, ++alive);
      await new Promise((resolve) => setTimeout(resolve, 0));
    }
    console.log(most);`);
  assertEquals(stderr, "");
  return Number(stdout);
}

describe("an owning pointer's size", () => {
  it("makes the collector release dropped owners in time", async () => {
    assert(await mostAlive("malloc(1).autoRelease(release)") > 150);
    assert(await mostAlive("malloc(1).autoRelease(release, options)") < 150);
    assert(await mostAlive("owned(1)") < 150);
  });

  it("is checked", () => {
    const own = (options: object) =>
      c.int.holder().autoRelease(() => {}, options);
    assertThrows(() => own({ size: -1 }), RangeError, "the size");
    assertThrows(() => own({ bytes: 1 }), TypeError, "size");
  });
});
