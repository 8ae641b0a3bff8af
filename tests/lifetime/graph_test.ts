// The checks and waits stay exact where they take short cuts: with many referrers,
// in long tables, and with lists that are kept from call to call.
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, type Pointer, ref } from "../../mod.ts";
import { fixture } from "../support/mod.ts";
import { calloc, copyOf, Entry, free, Hook, openEntries } from "./entries.ts";
import { begin, churn, Outer, watched } from "./support.ts";

const entries = openEntries(false);
const lib = dlopen(fixture("lifetime"), {
  look: "void same(void *)",
  same_hook: "Hook *same(const Hook *)",
  run_hook: "int run_hook(const Hook *)",
  visit: "void visit_beside(void *, Entry *, void (*)(Entry *))",
  hold: {
    prototype: "uint32_t slow_sum_bytes(int *, void *, size_t)",
    nonblocking: true,
  },
  hold_two: {
    prototype: "uint32_t slow_sum_outers(int *, Outer, Outer)",
    nonblocking: true,
  },
}, { types: { Entry, Hook, Outer } }).symbols;

const times = <T>(n: number, step: (i: number) => T): T[] =>
  Array.from({ length: n }, (_, i) => step(i));

/** Enough structs that point to `number` for its back-references to be cut. */
function crowd(number: Pointer<typeof c.int>): void {
  for (let i = 0; i < 3000; i++) Outer.holder({ number });
}

const hold = (argument: Parameters<typeof lib.hold>[1]) =>
  begin((gate) => lib.hold(gate, argument, 0));

/** Disposes `owner`, which logs 1, and checks that its release waits for `call`. */
async function assertWaits(
  owner: Disposable,
  log: number[],
  call: { finish(): Promise<unknown> },
): Promise<void> {
  owner[Symbol.dispose]();
  const early = [...log];
  await call.finish();
  assertEquals([early, log], [[], [1]]);
}

describe("a target with many referrers", () => {
  it("makes each of them refused once it is disposed", () => {
    const number = watched(1, []);
    const all = times(3000, () => Outer.holder({ number }));
    number[Symbol.dispose]();
    for (const each of all) assertThrows(() => lib.look(each), TypeError);
  });

  it("waits for a call that began after its back-reference was cut", async () => {
    const log: number[] = [], number = watched(1, log);
    const head = Outer.holder({ next: Outer.holder({ number }) });
    crowd(number);
    await assertWaits(number, log, hold(head));
  });

  it("waits for a call that began before the others came", async () => {
    const log: number[] = [], number = watched(1, log);
    let head = Outer.holder({ number });
    for (let i = 0; i < 100; i++) head = Outer.holder({ next: head });
    const call = hold(head);
    crowd(number);
    await assertWaits(number, log, call);
  });

  it("waits for a call whose later argument cut the back-reference", async () => {
    const log: number[] = [], number = watched(1, log);
    const later = {
      get number() {
        crowd(number);
        return null;
      },
    };
    const call = begin((gate) => lib.hold_two(gate, { number }, later));
    await assertWaits(number, log, call);
  });

  it("waits for a call whose argument came to lead to it through a copy", async () => {
    const log: number[] = [], number = watched(1, log);
    const source = Outer.holder({ next: Outer.holder({ number }) });
    crowd(number);
    const head = Outer.holder(), call = hold(head);
    head.value = source.value;
    await assertWaits(number, log, call);
  });

  it("waits for a call after C has taken its referrer out of the field", async () => {
    const log: number[] = [], number = watched(1, log);
    const table = c.array(Entry, 1)
      .create([{ text: Outer.holder({ number }).cast(c.char) }]);
    entries.erase_entry(table, 0);
    crowd(number);
    await assertWaits(number, log, hold(table));
  });

  it("does not wait for a call that does not lead to it", async () => {
    const log: number[] = [], number = watched(1, log);
    await hold(Outer.holder({ number })).finish();
    const call = hold(Outer.holder({ number: c.int.holder() }));
    crowd(number);
    number[Symbol.dispose]();
    const early = [...log];
    await call.finish();
    assertEquals(early, [1]);
  });
});

describe("a long table", () => {
  for (const count of [1, 40]) {
    it(`is refused if C has copied one of ${count} pointers that were then disposed`, () => {
      const texts = times(2000, () => c.char.holder());
      const table = c.array(Entry, 2000)
        .create(texts.map((text) => ({ text })));
      entries.copy_entry(table, 1500, 0);
      for (let i = 0; i < count; i++) {
        table.at(i).text = null;
        texts[i][Symbol.dispose]();
      }
      assertThrows(() => lib.look(table), TypeError, "has been disposed");
      table.at(1500).text = null;
      lib.look(table);
    });
  }

  it("is refused if its target was the first of thousands to be disposed", () => {
    const numbers = times(3000, () => c.int.holder());
    const all = numbers.map((number) => Outer.holder({ number }));
    for (const number of numbers) number[Symbol.dispose]();
    assertThrows(() => lib.look(all[0]), TypeError, "has been disposed");
  });

  it("is refused for a buffer that came to a struct which was then only stored", () => {
    const inner = Outer.holder({ number: new Int32Array(1) });
    const table = c.array(c.pointer, 400)
      .create(times(400, (i) => i ? new Uint8Array(1) : inner));
    lib.look(table);
    const number = new Int32Array(1);
    Outer.assign(inner.value, { number });
    Outer.holder({ next: inner });
    lib.look(table);
    number.buffer.transfer();
    assertThrows(() => lib.look(table), TypeError, "detached");
  });

  it("is refused when any of its buffers is detached, however it got there", () => {
    const table = c.array(c.pointer, 400).create();
    const header = c.pointer.holder(table), buffers: ArrayBuffer[] = [];
    const inner = times(400, () => Outer.holder());
    const fill = (i: number) => {
      const number = new Int32Array(1);
      buffers[i] = number.buffer;
      if (i % 2 === 0) return table.set(i, number);
      table.set(i, inner[i]);
      lib.look(header);
      Outer.assign(inner[i].value, { number });
      // Each of these checks may clean fields that the others have yet to see.
      lib.look([inner[i], table, header][i % 3]);
    };
    for (let i = 0; i < 400; i++) {
      fill(i);
      lib.look(header), lib.look(table);
      if (i < 300 || i % 7 !== 0) continue;
      buffers[i].transfer();
      assertThrows(() => lib.look(header), TypeError, "detached");
      assertThrows(() => lib.look(table), TypeError, "detached");
      table.set(i, null);
    }
  });

  it("is refused when it gets a struct whose buffer is detached", () => {
    const table = c.array(c.pointer, 400)
      .create(times(400, () => new Uint8Array(1)));
    const number = new Int32Array(1), outer = Outer.holder({ number });
    lib.look(outer), lib.look(table);
    number.buffer.transfer();
    table.set(0, outer);
    assertThrows(() => lib.look(table), TypeError, "detached");
  });

  it("lets go of the buffers that were taken out of its structs", async () => {
    const inner = times(100, () => Outer.holder({ number: new Int32Array(1) }));
    const table = c.array(c.ptr(Outer), 100).create(inner);
    const first = new WeakRef(new ArrayBuffer(4));
    Outer.assign(inner[0].value, { number: new Int32Array(first.deref()!) });
    for (const each of inner) lib.look(table), each.value.number = null;
    lib.look(table);
    await churn();
    assertEquals([first.deref(), table.length], [undefined, 100]);
  });
});

describe("a field that a callback sets", () => {
  const foreign = calloc(1, Entry.size)!.cast(Entry);

  /** Sets the text of `entry` as C hands it over, during a call on `table`. */
  function setDisposedText(table: unknown, entry: Pointer<typeof Entry>): void {
    using text = c.char.holder();
    lib.visit(table as null, entry, (given) => void (given!.value.text = text));
  }

  /** The same address, of which nothing is known. */
  const disguised = (entry: Pointer<typeof Entry>) =>
    c.uint64.holder(entry.address).cast(c.ptr(Entry)).value!;

  const Table = c.array(c.ptr(Entry), 1);
  const stores = {
    stored: (table: Pointer<typeof Table>, entry: Pointer<typeof Entry>) =>
      table.value.set(0, entry),
    copied: (table: Pointer<typeof Table>, entry: Pointer<typeof Entry>) =>
      table.value = Table.create([entry]),
  };

  for (const [how, store] of Object.entries(stores)) {
    it(`belongs to a struct that was ${how} in the argument since the last call`, () => {
      const table = Table.holder(), entry = Entry.holder();
      setDisposedText(table, foreign);
      store(table, entry);
      setDisposedText(table, disguised(entry));
      assertThrows(() => lib.look(entry), TypeError, "has been disposed");
    });
  }

  it("belongs to an owning pointer's memory that has grown since the last call", () => {
    using owner = calloc(4, Entry.size)!.cast(Entry).autoRelease(free);
    const table = c.pointer.holder(owner);
    setDisposedText(table, foreign);
    setDisposedText(table, disguised(ref(owner.array(4).at(3))));
    assertThrows(() => lib.look(owner), TypeError, "has been disposed");
  });

  it("belongs to the argument of a nonblocking call that began since", async () => {
    const entry = Entry.holder();
    setDisposedText(c.pointer.holder(), foreign);
    const call = hold(c.pointer.holder(entry));
    setDisposedText(null, disguised(entry));
    await call.finish();
    assertThrows(() => lib.look(entry), TypeError, "has been disposed");
  });

  it("does not belong to an owning pointer that had the address before", async () => {
    const memory = calloc(1, Entry.size)!.cast(Entry), log: number[] = [];
    (() => {
      const earlier = memory.autoRelease(() => {});
      earlier.value.text = copyOf("a");
      setDisposedText(earlier, foreign);
      earlier[Symbol.dispose]();
      lib.visit(c.pointer.holder(), memory, (entry) => {
        entry!.value.text = watched(1, log).cast(c.char);
      });
    })();
    await churn();
    assertEquals(log, []);
  });
});

describe("a function in a plain object", () => {
  const manyOthers = () => {
    for (let i = 0; i < 5000; i++) lib.run_hook({ f: () => i });
  };

  it("stays if C hands back a pointer to the copy", () => {
    const hook = lib.same_hook({ f: () => 7 });
    manyOthers();
    assertEquals(lib.run_hook(hook), 7);
  });

  it("stays if a struct has it too, before or after", () => {
    const f = () => 7, g = () => 8, before = Hook.holder({ f });
    lib.run_hook({ f }), lib.run_hook({ f: g });
    const after = Hook.holder({ f: g });
    manyOthers();
    assertEquals([lib.run_hook(before), lib.run_hook(after)], [7, 8]);
  });

  it("may be one of thousands in an argument", () => {
    assertEquals(lib.run_hook(times(4000, (i) => ({ f: () => i + 7 }))), 7);
  });
});
