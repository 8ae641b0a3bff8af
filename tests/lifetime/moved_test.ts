import { assertEquals, assertThrows } from "@std/assert";
import { c } from "../../mod.ts";
import { everywhere } from "./everywhere.ts";
import { churn, IntPointer, letters, open, watched } from "./support.ts";

everywhere(import.meta.url, "pointers that C moves", (it, portable) => {
  it("keep their targets when another field is overwritten", async () => {
    using lib = open(portable);
    const log: number[] = [];
    const list = c.array(IntPointer, 3)
      .create([1, 2, 3].map((value) => watched(value, log)));
    lib.symbols.rotate(list, 3);
    list.set(0, null);
    await churn();
    assertEquals([log, list.at(1)!.value, list.at(2)!.value], [[3], 1, 2]);
  });

  it("keep them in fields that were NULL", async () => {
    using lib = open(portable);
    const log: number[] = [];
    const list = c.array(IntPointer, 3)
      .create([1, 2].map((value) => watched(value, log)));
    lib.symbols.rotate(list, 3);
    list.set(0, null);
    await churn();
    assertEquals([log, list.at(1)!.value, list.at(2)!.value], [[], 1, 2]);
  });

  it("are read with the bounds and lifetime of their targets", () => {
    using lib = open(portable);
    const a = c.int.holder(1), b = c.int.holder(2);
    const list = c.array(IntPointer, 2).create([a, b]);
    lib.symbols.rotate(list, 2);
    const first = list.at(0)!;
    assertThrows(() => first.at(1), RangeError, "allocation ends");
    b[Symbol.dispose]();
    assertThrows(() => first.value, TypeError, "disposed");
    assertEquals(list.at(1)!.value, 1);
  });

  it("are refused once their targets are disposed", () => {
    using lib = open(portable);
    const a = c.int.holder(1);
    const list = c.array(IntPointer, 2).create([a, null]);
    lib.symbols.rotate(list, 2);
    a[Symbol.dispose]();
    assertThrows(() => lib.symbols.same(list), TypeError, "disposed");
    list.set(1, null);
    lib.symbols.same(list);
  });

  it("keep their targets in C's own memory", async () => {
    using lib = open(portable);
    const page = lib.symbols.map_pages(4096)!.cast(c.string);
    ["a", "b", "c"].forEach((letter, i) => page.set(i, letters(letter)));
    lib.symbols.rotate(page, 3);
    page.set(0, null);
    await churn();
    assertEquals([page.at(1), page.at(2)], [letters("a"), letters("b")]);
    page.set(2, null);
    await churn();
    assertEquals(page.at(1), letters("a"));
    page.set(1, null);
    lib.symbols.unmap_pages(page, 4096);
  });

  it("keep their targets at any alignment", async () => {
    using lib = open(portable);
    const Packed = c.struct(
      "Packed",
      { tag: c.char, a: c.string, b: c.string },
      { pack: 1 },
    );
    const packed = Packed.holder({ a: letters("a"), b: letters("b") });
    lib.symbols.rotate(packed.cast(c.char).add(1), 2);
    packed.value.a = null;
    await churn();
    assertEquals(packed.value.b, letters("a"));
  });

  it("are not taken for a disposed target whose address C has used again", () => {
    using lib = open(portable);
    const page = lib.symbols.map_pages(4096)!, field = page.cast(c.ptr(c.int));
    const number = page.cast(c.int).add(100);
    {
      using earlier = number.autoRelease(() => {});
      field.value = earlier;
    }
    number.value = 7;
    assertEquals(field.value!.value, 7);
    field.value = null;
    lib.symbols.unmap_pages(page, 4096);
  });

  it("are not looked for in a hole in an owning pointer's memory, nor after its release", async () => {
    using lib = open(portable);
    const part = 65536, last = 2 * part / 8;
    const pages = lib.symbols.map_pages(3 * part)!.cast(c.string)
      .autoRelease((pages) => lib.symbols.unmap_pages(pages, 3 * part));
    // Windows gives memory back only as a whole.
    if (Deno.build.os !== "windows") {
      lib.symbols.unmap_pages(pages.add(part / 8), part);
    }
    pages.set(last, "last");
    for (let i = 0; i < 100; i++) pages.set(0, `${i}`);
    assertEquals([pages.at(0), pages.at(last)], ["99", "last"]);
    // This leaves a sweep for the next collection.
    pages.set(0, null);
    pages[Symbol.dispose]();
    await churn();
  });

  it("are never looked for in memory that C has given back", () => {
    using lib = open(portable);
    const half = 65536;
    const first = lib.symbols.map_pages(2 * half)!.cast(c.string);
    const second = first.add(half / 8);
    first.value = "first";
    second.value = "second";
    lib.symbols.unmap_pages(first, half);
    // As if the memory had been freed, and handed out again.
    second.cast(c.uint64).value = 12345;
    second.value = "again";
    assertEquals(second.value, "again");
    second.value = null;
    lib.symbols.unmap_pages(second, half);
  });
});
