// Work that is repeated must not leave memory behind in proportion.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

const ROUNDS = 10_000;

/** Each is statements that define `step`. A leak costs a step 200 bytes of heap or more. */
const WORK: Record<string, string> = {
  "a field set through a callback's argument": `
    const step = () => lib.visit_entry(Entry.holder(), 0, (entry) => { entry.value.text = copyOf(text); });`,
  "a field set through a pointer to what an argument leads to": `
    const step = () => lib.visit_shelf(
      Shelf.holder({ next: Shelf.holder({ entries: Entry.holder() }) }),
      1,
      (entry) => { entry.value.text = copyOf(text); },
    );`,
  "a field of an arena set through a pointer that C had kept": `
    const step = () => {
      using arena = new Arena();
      lib.remember_entry(arena.holder(Entry));
      lib.remembered_entry().value.text = copyOf(text);
    };`,
  "one field of a large array set again and again": `
    const entries = c.array(Entry, 100).create();
    const step = () => entries.at(7).text = copyOf(text);`,
  "a field that C erases after each write": `
    const entries = c.array(Entry, 100).create();
    const step = (i) => { entries.at(i % 100).text = copyOf(text); lib.erase_entry(entries, i % 100); };`,
  "fields that C moves between writes": `
    const entries = c.array(Entry, 100).create();
    const step = (i) => { entries.at(i % 7).text = copyOf(text); lib.reverse_entries(entries, 100); };`,
  "fields in C's memory that C moves between writes": `
    const entries = pageOfEntries();
    const step = (i) => { entries.at(i % 7).text = copyOf(text); lib.reverse_entries(entries, 100); };`,
  "a field in C's memory that C erases after each write": `
    const entry = borrowedEntries(1);
    const step = () => { entry.value.text = copyOf(text); lib.erase_entry(entry, 0); };`,
  "far fields of owned arrays": `
    const step = () => {
      using entries = borrowedEntries(5000).autoRelease(free);
      entries.at(4999).text = copyOf(text);
    };`,
  "structs that share one target": `
    const shared = Entry.holder({ text: copyOf(text) });
    const step = () => lib.visit_shelf(Shelf.holder({ entries: shared }), 0, () => {});`,
  "nodes that are linked, unlinked and disposed": `
    const head = Outer.holder();
    const step = () => {
      using node = Outer.holder({ inner: { name: text } });
      head.value.next = node;
      lib.head_id(head);
      head.value.next = null;
    };`,
  "structs that point to each other": `
    const step = () => {
      const first = Outer.holder({ inner: { name: text } });
      first.value.next = Outer.holder({ next: first });
      lib.head_id(first);
    };`,
  "closures in a field": `
    const hook = Hook.holder();
    const step = () => { const kept = new Array(100).fill(0); hook.value.f = () => kept.length; };`,
  "closures that refer to their struct": `
    const step = () => { const hook = Hook.holder(); hook.value.f = () => hook.value.f.length; };`,
  "closures that refer to their owning pointer, which is disposed": `
    const step = () => {
      using hook = borrowedEntries(1).cast(Hook).autoRelease(free);
      hook.value.f = () => hook.value.f.length;
    };`,
  "disposes in callbacks": `
    const step = () => {
      const entry = Entry.holder({ text: copyOf(text) });
      lib.visit_entry(entry, 0, () => entry[Symbol.dispose]());
    };`,
};

/** These are released by what is written, so they need no turn of the event loop. */
const NEVER_YIELDING = [
  "one field of a large array set again and again",
  "fields that C moves between writes",
  "closures in a field",
];

describe("memory stays flat over", () => {
  const script = `
    import { Arena, c } from "@holdfast/ffi";
    import { collectGarbage } from "test-support";
    import { borrowedEntries, copyOf, Entry, free, Hook, openEntries, pageOfEntries, Shelf } from "checkout/tests/lifetime/entries.ts";
    import { Outer } from "checkout/tests/lifetime/support.ts";
    const lib = openEntries(false), text = "a".repeat(500), kept = [];
    async function growth(step, settle) {
      kept.push(step);
      const used = [];
      for (const rounds of [${ROUNDS / 5}, ${ROUNDS}]) {
        for (let i = 0; i < rounds; i++) step(i);
        if (settle) await collectGarbage();
        gc();
        gc();
        used.push(Deno.memoryUsage().heapUsed);
      }
      return (used[1] - used[0]) / ${ROUNDS};
    }
    const bytes = {};
    ${
    Object.entries(WORK).map(([name, work]) =>
      `{ ${work}
        bytes[${JSON.stringify(name)}] = await growth(step, ${!NEVER_YIELDING
        .includes(name)}); }`
    ).join("\n")
  }
    console.log(JSON.stringify(bytes));`;
  let outcome: ReturnType<typeof runScript> | undefined;
  for (const name of Object.keys(WORK)) {
    it(name, async () => {
      const { code, stdout, stderr } =
        await (outcome ??= runScript(script, { timeout: 180_000 }));
      assertEquals([code, stderr], [0, ""]);
      const bytes = JSON.parse(stdout)[name];
      assert(bytes < 100, `${bytes} bytes a step`);
    });
  }
});
