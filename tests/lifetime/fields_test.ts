import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Arena, c, Pointer, ref } from "../../mod.ts";
import { coldAndHot } from "../support/mod.ts";
import {
  beginReading,
  borrowedEntries,
  copyOf,
  Entry,
  free,
  Hook,
  openEntries,
  ownedText,
  pageOfEntries,
  Shelf,
} from "./entries.ts";
import { onBothPaths, perturbed } from "./perturbed.ts";
import {
  begin,
  churn,
  churnNow,
  letters,
  open,
  Outer,
  sumOf,
} from "./support.ts";

type Entries = Pointer<typeof Entry>;

const holder = (length: number): Entries =>
  c.array(Entry, length).holder().cast(Entry);
const owned = (length: number): Entries =>
  ref(borrowedEntries(length).autoRelease(free).array(length).at(0));

/** Memory whose extent JS knows. */
const KNOWN = [
  () => holder(4),
  () => holder(1000),
  () => new Arena().holder(c.array(Entry, 4)).cast(Entry),
  () => owned(4),
  () => owned(1000),
];
const EVERY = [...KNOWN, () => borrowedEntries(4)];

const firstLetter = (entry: { text: Pointer<typeof c.char> | null }) =>
  entry.text!.string() === letters(entry.text!.string()[0])
    ? entry.text!.string()[0]
    : "?";

/** Sets a field in a frame of its own, so that no register keeps the value. */
function store(entry: Entries, letter: string, log: string[]): void {
  entry.value.text = ownedText(letter, log);
}

perturbed(
  import.meta.url,
  "the target of a field",
  onBothPaths((it, portable) => {
    it("lives in a duplicate when its own field gets another target", async () => {
      const lib = openEntries(portable),
        log: string[] = [],
        entries = holder(4);
      store(entries, "a", log);
      lib.copy_entry(entries, 3, 0);
      store(entries, "b", log);
      store(entries, "c", log);
      await churn();
      assertEquals([log, firstLetter(entries.at(3))], [["b"], "a"]);
    });

    it("lives in a copy of a struct that C has moved", async () => {
      const lib = openEntries(portable);
      const copies = KNOWN.map((make) => {
        const entries = make();
        entries.set(0, { text: copyOf(letters()) });
        lib.swap_entries(entries, 0, 3);
        const copy = Entry.create(entries.at(3));
        entries.set(3, {});
        return copy;
      });
      await churn();
      assertEquals(copies.map(firstLetter).join(""), "aaaaa");
    });

    it("lives while a duplicate that C made is left, and no longer", async () => {
      const lib = openEntries(portable), log: string[] = [];
      const tables = KNOWN.map((make) => make());
      for (const entries of tables) {
        store(entries, "a", log);
        lib.copy_entry(entries, 3, 0);
        entries.value.text = null;
      }
      await churn();
      assertEquals(log, []);
      for (const entries of tables) {
        assertEquals(lib.sum_entries(entries, 4), sumOf());
      }
      for (const entries of tables) {
        entries.at(3).text = null;
      }
      await churn();
      assertEquals(log.length, tables.length);
    });

    it("lives when C has advanced the pointer and moved it", async () => {
      const lib = openEntries(portable), tables = KNOWN.map((make) => make());
      for (const entries of tables) {
        entries.set(0, { text: copyOf(letters()) });
        lib.advance_entry(entries, 0);
        lib.swap_entries(entries, 0, 2);
        entries.set(0, { text: copyOf("") });
      }
      await churn();
      for (const entries of tables) {
        assertEquals(lib.sum_entries(entries, 4), sumOf() - 97);
      }
    });

    it("is let go at once by a small allocation, and by a large one after more writes", () => {
      // No finalizer runs here, so a WeakRef would not tell; memory use does.
      const used = () => (churnNow(), Deno.memoryUsage().external / 2 ** 20);
      for (const [length, writes] of [[16, 1], [1000, 5000]]) {
        const entries = holder(length), before = used();
        (() => entries.set(0, { text: new Uint8Array(8 << 20) }))();
        assert(used() - before > 7);
        for (let i = 0; i < writes; i++) entries.set(0, { text: copyOf("a") });
        assert(used() - before < 1, `${length} entries`);
      }
    });

    it("follows a move in C's memory, and is let go with the field that holds it", async () => {
      const lib = openEntries(portable), log: string[] = [];
      const entries = pageOfEntries();
      store(entries, "a", log);
      store(entries.add(1), "b", log);
      lib.reverse_entries(entries, 3);
      entries.value.text = null;
      entries.at(1).text = null;
      await churn();
      assertEquals([log, firstLetter(entries.at(2))], [["b"], "a"]);
      entries.at(2).text = null;
      await churn();
      assertEquals(log, ["b", "a"]);
    });

    it("is guarded and let go in the field of C's memory that C moved it to", async () => {
      const lib = openEntries(portable), log: string[] = [];
      const entries = pageOfEntries();
      store(entries, "a", log);
      lib.swap_entries(entries, 0, 9);
      const read = [entries.at(9).text];
      entries.at(9).text = null;
      await churn();
      assertEquals(log, []);
      read.length = 0;
      await churn();
      assertEquals(log, ["a"]);
    });

    it("follows a move between far fields of C's memory that both had targets", async () => {
      const lib = openEntries(portable), log: string[] = [];
      const entries = borrowedEntries(1000);
      store(entries, "a", log);
      store(entries.add(999), "b", log);
      lib.reverse_entries(entries, 1000);
      entries.value.text = null;
      await churn();
      assertEquals([log, firstLetter(entries.at(999))], [["b"], "a"]);
      entries.at(999).text = null;
    });

    it("follows a move to a page of an owned array in which JS set nothing", async () => {
      const lib = openEntries(portable), log: string[] = [];
      const entries = owned(1000);
      store(entries, "a", log);
      lib.swap_entries(entries, 0, 999);
      entries.value.text = null;
      await churn();
      assertEquals([log, firstLetter(entries.at(999))], [[], "a"]);
    });

    it("is let go after C has moved both of the fields that shared it", async () => {
      const lib = openEntries(portable), log: string[] = [];
      const tables = KNOWN.map((make) => make());
      const share = (entries: Entries) => entries.set(1, entries.value);
      for (const entries of tables) {
        store(entries, "a", log);
        share(entries);
        lib.reverse_entries(entries, 4);
        entries.at(2).text = entries.at(3).text = null;
      }
      await churn();
      assertEquals(log.length, tables.length);
    });

    it("lives in a far field of an owned array, and goes with the owner", async () => {
      const log: string[] = [], far = 1 << 20;
      const tables = [0, 1].map(() =>
        borrowedEntries(far + 1).autoRelease(free)
      );
      tables.forEach((entries, i) => store(entries.add(far), "ab"[i], log));
      await churn();
      assertEquals(
        [log, tables.map((entries) => firstLetter(entries.at(far)))],
        [[], ["a", "b"]],
      );
      (() => void tables.pop())();
      tables[0][Symbol.dispose]();
      tables.length = 0;
      await churn();
      await churn();
      assertEquals(log.toSorted(), ["a", "b"]);
    });

    it("outlasts a blocking call that began while it was stored", () => {
      const lib = openEntries(portable);
      for (const make of EVERY) {
        const entries = make();
        (() => entries.set(0, { text: copyOf(letters()) }))();
        const sum = lib.sum_entry_after(entries, () => {
          for (let i = 0; i < 2000; i++) entries.set(0, { text: copyOf("") });
          churnNow();
          return 0;
        });
        assertEquals(sum, sumOf());
      }
    });

    it("outlasts a nonblocking call that began while it was stored, and then goes", async () => {
      const lib = openEntries(portable), log: string[] = [], calls = [];
      const tables = EVERY.map((make) => make());
      for (const entries of tables) {
        store(entries, "a", log);
        calls.push(
          await beginReading((gate) => lib.slow_sum_entry(gate, entries)),
        );
        entries.value.text = null;
      }
      await churn();
      const early = [...log];
      const sums = await Promise.all(calls.map((call) => call.finish()));
      assertEquals([early, sums], [[], tables.map(() => sumOf())]);
      await churn();
      assertEquals(log.length, tables.length);
    });

    it("is not released under a nonblocking call, wherever the field is", async () => {
      const lib = openEntries(portable);
      for (const make of EVERY) {
        const log: string[] = [], text = ownedText("a", log), entries = make();
        entries.value.text = text;
        const call = await beginReading((gate) =>
          lib.slow_sum_entry(gate, entries)
        );
        text[Symbol.dispose]();
        const early = [...log];
        assertEquals([early, await call.finish(), log], [[], sumOf(), ["a"]]);
      }
    });

    it("is not released under a nonblocking call that reaches it through C's struct", async () => {
      using lib = open(portable);
      for (const linkFirst of [false, true]) {
        const log: string[] = [], name = ownedText("a", log);
        const head = borrowedEntries(2).cast(Outer), next = Outer.holder();
        if (linkFirst) head.value.next = next;
        Outer.assign(next.value, { inner: { name } });
        if (!linkFirst) head.value.next = next;
        const call = begin((gate) => lib.symbols.slow_sum_outer(gate, head));
        name[Symbol.dispose]();
        const early = [...log];
        assertEquals([early, await call.finish(), log], [[], sumOf(), ["a"]]);
        head.value.next = null;
      }
    });

    it("is not released under a nonblocking call after it was unlinked", async () => {
      const lib = openEntries(portable), log: string[] = [];
      const text = ownedText("a", log), entry = Entry.holder({ text });
      const call = await beginReading((gate) =>
        lib.slow_sum_entry(gate, entry)
      );
      entry.value.text = null;
      text[Symbol.dispose]();
      const early = [...log];
      assertEquals([early, await call.finish(), log], [[], sumOf(), ["a"]]);
    });

    it("is not released under a nonblocking call during which it was linked", async () => {
      using lib = open(portable);
      const log: string[] = [],
        next = Outer.holder(),
        head = Outer.holder({ next });
      const call = begin((gate) => lib.symbols.slow_sum_outer(gate, head));
      const name = ownedText("a", log);
      Outer.assign(next.value, { inner: { name } });
      name[Symbol.dispose]();
      const early = [...log];
      assertEquals([early, await call.finish(), log], [[], sumOf(), ["a"]]);
    });

    it("does not wait for a nonblocking call that cannot reach it", async () => {
      using lib = open(portable);
      const log: string[] = [], text = ownedText("a", log);
      const entry = Entry.holder({ text });
      const call = begin((gate) =>
        lib.symbols.slow_sum_outer(gate, Outer.holder())
      );
      text[Symbol.dispose]();
      const early = [...log];
      await call.finish();
      assertEquals([early, entry.value.key], [["a"], 0]);
    });

    /** Each hands `use` a pointer to `entry` that came from C. */
    const ways: Record<
      string,
      (entry: Entries, use: (entry: Entries | null) => void) => unknown
    > = {
      "a callback's argument": (entry, use) =>
        openEntries(portable).visit_entry(entry, 0, use),
      "a nonblocking callback's argument": (entry, use) =>
        openEntries(portable).slow_visit_entry(entry, 0, use),
      "a pointer to what an argument leads to": (entries, use) => {
        const shelf = Shelf.holder({
          next: Shelf.holder({ next: Shelf.holder({ entries }) }),
        });
        openEntries(portable).visit_shelf(shelf, 2, use);
      },
      "a pointer into an outer call's argument": (entry, use) => {
        const lib = openEntries(portable);
        lib.remember_entry(entry);
        lib.visit_entry(entry, 0, () => lib.visit_remembered(use));
      },
      "a result": (entry, use) => use(openEntries(portable).entry_at(entry, 0)),
    };

    for (const [name, reach] of Object.entries(ways)) {
      it(`belongs to the struct when set or copied through ${name}`, async () => {
        const log: string[] = [], copy = Entry.holder();
        const entries = [Entry.holder(), Entry.holder(), Entry.holder()];
        await reach(entries[0], (entry) => store(entry!, "a", log));
        await reach(entries[1], (entry) => store(entry!, "b", log));
        store(entries[2], "c", log);
        await reach(entries[2], (entry) => void (copy.value = entry!.value));
        entries[2].value.text = null;
        await churn();
        assertEquals([
          log,
          firstLetter(entries[0].value),
          firstLetter(copy.value),
        ], [[], "a", "c"]);
        entries[0].value.text = null;
        entries.length = 1;
        await churn();
        assertEquals(log.toSorted(), ["a", "b"]);
      });
    }

    it("belongs to the arena when set through a pointer that C had kept", async () => {
      const lib = openEntries(portable), log: string[] = [];
      const fill = (arena: Arena) => {
        lib.remember_entry(arena.holder(Entry));
        lib.visit_remembered((entry) => store(entry!, "a", log));
        lib.remember_entry(arena.holder(Entry));
        store(lib.remembered_entry()!, "b", log);
      };
      const arenas = [new Arena()];
      fill(arenas[0]);
      await churn();
      assertEquals(log, []);
      (() => arenas.pop()![Symbol.dispose]())();
      await churn();
      assertEquals(log.toSorted(), ["a", "b"]);
    });

    it("is checked again after a field of a struct that had passed is set", async () => {
      const lib = openEntries(portable);
      type Link = (
        last: Pointer<typeof Outer>,
        bad: Pointer<typeof Outer>,
      ) => void;
      const links: Link[] = [
        (last, bad) => last.value.next = bad,
        (last, bad) => last.value = { next: bad },
        (last, bad) => last.value = Outer.create({ next: bad }),
      ];
      for (const link of links) {
        for (const spoil of ["dispose", "detach"]) {
          const last = Outer.holder({ inner: { name: "a" } });
          const head = Outer.holder({ next: Outer.holder({ next: last }) });
          const call = () => lib.head_id(head);
          coldAndHot(call);
          const holder = c.int.holder(), buffer = new Int32Array(1);
          link(
            last,
            Outer.holder({ number: spoil === "dispose" ? holder : buffer }),
          );
          call();
          if (spoil === "dispose") holder[Symbol.dispose]();
          else buffer.buffer.transfer();
          assertThrows(call, TypeError, spoil);
          await assertRejects(() => lib.slow_head_id(head), TypeError, spoil);
          last.value.next = null;
          call();
        }
      }
    });

    it("is refused when it was disposed before it was copied into a struct that had passed", () => {
      const lib = openEntries(portable);
      const number = c.int.holder(), bad = Outer.create({ number });
      const last = Outer.holder({ inner: { name: "a" } }),
        head = Outer.holder({ next: last });
      number[Symbol.dispose]();
      lib.head_id(head);
      last.value = bad;
      assertThrows(() => lib.head_id(head), TypeError, "disposed");
    });

    it("can be called until the call ends, if it is a function that was overwritten", () => {
      const lib = openEntries(portable),
        hook = Hook.holder({ f: (x) => x + 41 });
      const result = lib.run_hook_after(hook, () => {
        for (let i = 0; i < 1000; i++) hook.value = { f: () => i };
        churnNow();
        return 0;
      });
      assertEquals(result, 42);
    });

    it("is released after 256 more, if it is a function that was overwritten", () => {
      const lib = openEntries(portable), hook = Hook.holder({ f: () => 0 });
      const fire = () => lib.sum_bytes_after_listener(null, 0);
      lib.set_listener(Pointer.from(hook.cast(c.uint64).value));
      for (let i = 0; i < 256; i++) hook.value = { f: () => i };
      fire();
      hook.value = {};
      assertThrows(fire, TypeError, "disposed");
    });

    it("can be called from a copy, however often the original is overwritten", () => {
      const lib = openEntries(portable),
        hook = Hook.holder({ f: (x) => x + 41 });
      const copy = Hook.holder(hook.value), read = hook.value.f!;
      const only = Hook.holder({ f: (x) => x + 6 }), onlyRead = only.value.f!;
      for (let i = 0; i < 1000; i++) hook.value = only.value = { f: () => i };
      assertEquals([lib.run_hook_after(copy, () => 0), read(1), onlyRead(1)], [
        42,
        42,
        7,
      ]);
    });
  }),
);
