import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Arena, c, ref } from "../../mod.ts";
import { coldAndHot, collectGarbage } from "../support/mod.ts";
import { everywhere } from "./everywhere.ts";
import {
  churn,
  Inner,
  letters,
  open,
  Outer,
  SIZE,
  sumOf,
  watched,
} from "./support.ts";

everywhere(import.meta.url, "ownership", (it, portable) => {
  it("releases on dispose, or else at collection, once, and only if asked", async () => {
    using lib = open(portable);
    const { thing_new, thing_borrow, thing_open, thing_free } = lib.symbols;
    let disposed = 0;
    coldAndHot(() => {
      {
        using a = thing_new(1)!, b = thing_open(2)[1]!;
        using d = thing_borrow(3)!.autoRelease(thing_free);
        assertEquals([a, b, d].map((thing) => thing.value.value), [1, 2, 3]);
        a[Symbol.dispose]();
        assertEquals(lib.releases.value, disposed + 1);
      }
      assertEquals(lib.releases.value, disposed += 3);
    });
    const drop = () => {
      thing_new(1), thing_open(2), thing_borrow(3)!.autoRelease(thing_free);
      thing_borrow(4);
    };
    drop();
    assertEquals(thing_open(-1), [1, null]);
    await collectGarbage();
    assertEquals(lib.releases.value, disposed + 3);
  });

  it("decodes an owned string and releases it at once", async () => {
    using lib = open(portable);
    const { text_new, text_open, slow_text_new } = lib.symbols;
    coldAndHot(() => {
      const before = lib.releases.value;
      assertEquals([text_new("é"), text_open("out")], ["é", ["out"]]);
      assertEquals(lib.releases.value, before + 2);
    });
    lib.releases.value = 0;
    assertEquals(await slow_text_new(Int32Array.of(1), "late"), "late");
    assertEquals(lib.releases.value, 1);
  });

  it("releases an owned string even if a callback threw", () => {
    using lib = open(portable);
    assertThrows(() => lib.symbols.text_new_after("x", () => 0.5), TypeError);
    assertEquals(lib.releases.value, 1);
  });

  it("lets anything derived from an owner keep it", async () => {
    using lib = open(portable);
    const { thing_new } = lib.symbols;
    const derive = () => [
      thing_new(1)!.value,
      thing_new(1)!.cast(c.int),
      thing_new(1)!.add(1),
      thing_new(1)!.add(1e6),
      thing_new(1)!.array(1),
      thing_new(1)!.bytes(),
      thing_new(1)!.cast(c.int).array(1).typed,
      c.pointer.holder(thing_new(1)),
    ];
    const kept = derive();
    await collectGarbage();
    assertEquals([lib.releases.value, kept.length], [0, 8]);
    kept.length = 0;
    await collectGarbage();
    assertEquals(lib.releases.value, 8);
  });

  it("refuses use after dispose, through all that was derived", async () => {
    using lib = open(portable);
    const { sum_outer, slow_same } = lib.symbols;
    const arena = new Arena(), init = { inner: { id: 1 } };
    const holder = Outer.holder(init);
    const owning = Outer.holder(init).autoRelease(() => {});
    const owners = [[holder, holder], [owning, owning], [
      arena.holder(Outer, init),
      arena,
    ]] as const;
    for (const [pointer, owner] of owners) {
      const view = pointer.value, { inner } = view, address = ref(view);
      const cast = pointer.cast(c.int), array = cast.array(1);
      const uses = [
        () => pointer.value,
        () => inner.id,
        () => inner.id = 1,
        () => cast.at(0),
        () => array.at(0),
        () => cast.bytes(),
        () => cast.add(1),
        () => cast.string(),
        () => address.address,
        () => Inner.create(inner),
        () => Outer.toObject(view),
        () => Outer.create({ number: cast }),
        () => sum_outer(address),
      ];
      coldAndHot(() => uses.forEach((use) => use()), ...uses);
      owner[Symbol.dispose]();
      owner[Symbol.dispose]();
      for (const use of uses) assertThrows(use, TypeError, "disposed");
      await assertRejects(() => slow_same(address), TypeError, "disposed");
    }
    assertThrows(() => arena.string("more"), TypeError, "disposed");
  });

  it("refuses to let C follow fields to what is disposed or detached", () => {
    using lib = open(portable);
    const number = c.int.holder(1), numbers = Int32Array.of(2);
    const last = Outer.holder({ number });
    const list = Outer.holder({ next: Outer.holder({ next: last }) });
    const sum = () => lib.symbols.sum_outer(list);
    coldAndHot(() => assertEquals(sum(), 1), sum);
    number[Symbol.dispose]();
    assertThrows(sum, TypeError, "has been disposed");
    Outer.assign(last.value, { number: numbers });
    assertEquals(sum(), 2);
    numbers.buffer.transfer();
    assertThrows(sum, TypeError, "detached");
    last.value.number = null;
    assertEquals(sum(), 0);
  });

  it("keeps a field's target until it is overwritten, in copies too", async () => {
    const log: number[] = [];
    const make = () => ({
      copy: Outer.create(Outer.create({ number: watched(1, log) })),
      cleared: Outer.holder({ number: watched(2, log) }),
      replaced: Outer.holder({ number: watched(3, log) }),
    });
    const { copy, cleared, replaced } = make();
    cleared.value.number = null;
    replaced.value = {};
    await collectGarbage();
    assertEquals([log.toSorted(), copy.number!.value], [[2, 3], 1]);
  });

  it("keeps what is stored in C's memory, and in an owning pointer's", async () => {
    using lib = open(portable);
    const { thing_borrow, thing_free } = lib.symbols;
    const borrowed = thing_borrow(1)!, labels: unknown[] = [];
    const fill = () => {
      borrowed.value.label = letters();
      const owning = thing_borrow(2)!.autoRelease((thing) => {
        labels.push(thing.value.label);
        thing_free(thing);
      });
      owning.value.label = letters("b");
    };
    fill();
    await churn();
    assertEquals([borrowed.value.label, labels], [letters(), [letters("b")]]);
  });

  it("keeps an arena's memory although JS refers to none of it", async () => {
    using lib = open(portable);
    const { registry_new, registry_run } = lib.symbols;
    const Bytes = c.array(c.char, SIZE + 1);
    const bytes = new Uint8Array(SIZE).fill(97);
    const register = () => [
      registry_new(new Arena().string(letters()), null),
      registry_new(new Arena().create(Bytes, bytes), null),
      registry_new(new Arena().holder(Bytes, bytes), null),
    ];
    const registries = register();
    await churn();
    assertEquals(
      registries.map((r) => registry_run(r)),
      new Array(3).fill(sumOf()),
    );
  });

  it("never lets a finalizer call into a closed library", async () => {
    const lib = open(portable), { thing_new, thing_borrow } = lib.symbols;
    const { slow_thing_free } = lib.symbols, kept = thing_new(1)!;
    const drop = () => {
      thing_new(2);
      thing_borrow(3)!.autoRelease(slow_thing_free);
    };
    drop();
    lib.close();
    await collectGarbage();
    assertEquals([lib.releases.value, lib.unloaded.value], [0, 1]);
    assertThrows(() => kept[Symbol.dispose](), TypeError, "closed");
  });

  it("does not dispose through a pointer that owns nothing", () => {
    const derived = c.int.holder(1).add(0);
    assertThrows(
      () => (derived as unknown as Disposable)[Symbol.dispose](),
      TypeError,
      "owns nothing",
    );
    assertEquals(derived.value, 1);
  });
});
