import {
  assert,
  assertEquals,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, Pointer, ref } from "../../mod.ts";
import { coldAndHot, collectGarbage, runScript } from "../support/mod.ts";

const { symbols: libc } = dlopen("c", {
  calloc: { parameters: [c.size_t, c.size_t], result: c.pointer },
  free: { parameters: [c.pointer], result: c.void },
  strlen: { parameters: [c.ptr(c.char)], result: c.number(c.size_t) },
});
const firstOf = (...items: number[]) =>
  ref(c.array(c.int, items.length).create(items)).cast(c.int);

describe("pointers into our memory", () => {
  it("index, step and cast", () =>
    coldAndHot(() => {
      const first = firstOf(1, 2, 3), last = first.add(2n);
      last.set(-1, 0x0201);
      assertEquals([last.value, last.at(-2), first.at(1)], [3, 1, 0x0201]);
      assertEquals(last.address - first.address, 8n);
      assertEquals(first.cast(c.void).add(5).cast(c.uint8).value, 2);
      assert(
        last.add(-2).equals(first) && !last.equals(first) && !last.equals(null),
      );
    }));

  it("take a bigint as an index, as array views do", () => {
    const first = firstOf(1, 2, 3), view = first.array(3n);
    first.set(1n, 5);
    view.set(2n, 6);
    assertEquals([view.at(1n), first.at(2n)], [5, 6]);
  });

  it("name what would do, and what was given instead", () => {
    assertThrows(
      () => libc.strlen(Object.create(null)),
      TypeError,
      "a Uint8Array or null, not an object of no named class",
    );
  });

  it("are bounds-checked", () =>
    coldAndHot(() => {
      const first = firstOf(1, 2, 3);
      assertEquals(first.at(2), 3);
      for (const index of [3, -1, 2 ** 32]) {
        assertThrows(() => first.at(index), RangeError, "must be from 0 to 2");
        assertThrows(
          () => first.set(index, 0),
          RangeError,
          "must be from 0 to 2",
        );
      }
      assertThrows(() => first.at(0.5), TypeError, "an integer");
      assertThrows(() => first.add(4), RangeError, "from 0 to 3");
      assertThrows(() => first.add(3).value, RangeError, "0 bytes left");
      assertThrows(() => first.array(4), RangeError, "16 are needed");
      assertThrows(() => first.bytes(13), RangeError, "13 are needed");
      assertThrows(
        () => first.add(2).cast(c.int64).value = 1,
        RangeError,
        "8 are needed",
      );
    }));

  it("show exactly their own bytes, without a copy", () => {
    const holder = c.int.holder(1), bytes = holder.bytes();
    bytes[1] = 1;
    assertEquals([holder.value, bytes.buffer.byteLength], [257, 4]);
  });

  it("read text in each encoding, and stop at the end of the extent", () => {
    const bytes = ref(c.array(c.uint8, 3).create([0x63, 0xc3, 0xa9]));
    assertEquals([bytes.string(), bytes.string("latin1")], ["cé", "cÃ©"]);
    const units = c.array(c.uint16, 3).holder([0xd83d, 0xde00]);
    assertEquals([units.string(), units.string(c.string16)], [
      "\u{1f600}",
      "\u{1f600}",
    ]);
    assertEquals(
      c.uint32.holder(0x1f600).cast(c.void).string("utf-32"),
      "\u{1f600}",
    );
    assertThrows(
      () => bytes.string("ebcdic" as never),
      TypeError,
      "the encoding",
    );
  });

  it("honour large alignments", () => {
    for (const align of [32, 64, 4096]) {
      const Aligned = c.struct("Aligned", { a: c.char }, { align });
      for (let i = 0; i < 200; i++) {
        c.char.holder();
        assertEquals(Aligned.holder().address % BigInt(align), 0n);
      }
    }
  });

  it("end with their holder, as does all that was derived from it", () =>
    coldAndHot(() => {
      const Box = c.struct("Box", { items: c.array(c.int, 2) });
      const holder = Box.holder(), view = holder.value, { items } = view;
      const cast = holder.cast(c.int),
        stored = c.ptr(c.int).holder(cast).value!;
      assertThrows(
        () => (cast as unknown as Disposable)[Symbol.dispose](),
        TypeError,
        "owns nothing",
      );
      holder[Symbol.dispose]();
      holder[Symbol.dispose]();
      const uses = [
        () => holder.value,
        () => holder.address,
        () => holder.native,
        () => view.items,
        () => ref(view),
        () => items.at(0),
        () => items.typed,
        () => cast.set(0, 1),
        () => cast.add(1),
        () => cast.bytes(),
        () => cast.string(),
        () => stored.value,
      ];
      for (const use of uses) assertThrows(use, TypeError, "has been disposed");
    }));
});

describe("pointers into C's memory", () => {
  it("reach across many windows", () => {
    const count = 10_000_000;
    const memory = libc.calloc(count, 4)!.cast(c.int),
      all = memory.array(count);
    for (let i = 0; i < count; i += 99_991) memory.set(i, i);
    for (let i = 0; i < count; i += 99_991) {
      assertEquals([all.at(i), all.typed[i], memory.add(i).value], [i, i, i]);
    }
    assertEquals(memory.add(count - 1).at(99_991 - count + 1), 99_991);
    assertEquals(
      memory.cast(c.array(c.int, count)).value.at(99_991 * 100),
      99_991 * 100,
    );
    libc.free(memory);
  });

  it("read a value and a string that straddle two windows", () => {
    const memory = libc.calloc(1 << 23, 1)!,
      edge = memory.add(-memory.address & 0x3fffffn || 0x400000n);
    const across = edge.add(-3).cast(c.chars(7));
    across.value = "across";
    assertEquals(Pointer.from(across.address)!.string(), "across");
    assertEquals(edge.add(-3).cast(c.uint32).value, 0x6f726361);
    libc.free(memory);
  });

  it("convert to and from addresses and Deno's pointers", () => {
    const holder = c.int.holder(5);
    assertEquals(Pointer.from(holder.native)!.cast(c.int).value, 5);
    assertEquals(Deno.UnsafePointer.value(holder.native), holder.address);
    assertStrictEquals(Pointer.from(0n), null);
    assertStrictEquals(Pointer.from(null), null);
    assertEquals(Pointer.from(-1n)!.address, 2n ** 64n - 1n);
    assert(holder instanceof Pointer && !({} instanceof Pointer));
    assertThrows(() => Pointer.from(2n ** 64n), RangeError);
    assertThrows(() => Pointer.from(5 as never), TypeError, "a bigint");
  });

  it("refuse to read void, opaque types and sentinels", () => {
    const pointer = c.int.holder().cast(c.void);
    assertThrows(() => pointer.value, TypeError, "cast the pointer");
    assertThrows(
      () => pointer.cast(c.opaque("Handle")).add(1),
      TypeError,
      "has no size",
    );
    for (const address of [8n, -1n]) {
      assertThrows(
        () => Pointer.from(address)!.cast(c.int).value,
        RangeError,
        "sentinel",
      );
      assertThrows(
        () => Pointer.from(address)!.string(),
        RangeError,
        "sentinel",
      );
    }
  });
});

describe("array views", () => {
  it("index, iterate and share their bytes with a typed array", () =>
    coldAndHot(() => {
      const view = c.array(c.double, 3).create(Float64Array.of(1, 2));
      view.typed[2] = 3;
      view.set(0, 0.5);
      assertEquals([view.length, ...view], [3, 0.5, 2, 3]);
      assertEquals(view.typed[0], 0.5);
      for (const index of [3, -1]) {
        assertThrows(() => view.at(index), RangeError, "below 3");
      }
      assertThrows(() => view.set("0" as never, 1), TypeError, "an integer");
    }));

  it("nest", () => {
    const Grid = c.array(c.array(c.int, 3), 2),
      grid = Grid.create([[1], [4, 5, 6]]);
    grid.set(0, grid.at(1));
    grid.at(1).set(0, 0);
    assertEquals(Grid.toObject(grid), [[4, 5, 6], [0, 5, 6]]);
  });

  it("refuse too many elements and the wrong typed array", () => {
    const Two = c.array(c.int, 2);
    assertThrows(() => Two.create([1, 2, 3]), RangeError, "at most 2 elements");
    assertThrows(
      () => Two.create(new Float32Array(2) as never),
      TypeError,
      "Int32Array",
    );
    assertThrows(
      () => c.array(c.string, 1).create().typed,
      TypeError,
      "has none",
    );
  });
});

describe("memory", () => {
  it("keeps what a copied struct points to", async () => {
    const Named = c.struct("Named", { name: c.string });
    const list = c.array(Named, 2).create();
    list.set(1, Named.create({ name: "x".repeat(100_000) }));
    await collectGarbage();
    for (let i = 0; i < 20; i++) new Uint8Array(100_000).fill(1);
    assertEquals(
      libc.strlen(ref(list.at(1)).cast(c.ptr(c.char)).value),
      100_000,
    );
  });

  it("stays flat over ten million new holders", async () => {
    const { stdout, stderr } = await runScript(`
      import { c } from "@holdfast/ffi";
      let last, total = 0;
      const run = (count) => {
        for (let i = 0; i < count; i++) total += (last = c.int64.holder()).value === 0n;
        return Deno.memoryUsage().rss;
      };
      const before = run(3e6), after = run(1e7);
      console.log(total, Math.round((after - before) / 2 ** 20));`);
    const [total, grownMiB] = stdout.split(" ").map(Number);
    assertEquals([stderr, total], ["", 13e6]);
    // Keeping only the bytes would take 76 MiB.
    assert(grownMiB < 40, `grew by ${grownMiB} MiB`);
  });
});
