// Counts the blocks of JS that run, which unlike time does not depend on the machine.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

/** What happens elsewhere before each call on `head`, a list of `length` nodes. */
const BESIDE_A_LIST: Record<string, string> = {
  "nothing else": `const head = list(), other = () => {};`,
  "the dispose of an arena": `
    const head = list(), other = () => { using arena = new Arena(); arena.holder(c.int); };`,
  "the dispose of another struct's target": `
    const head = list(), other = () => { using number = c.int.holder(); Outer.holder({ number }); };`,
  "a buffer stored in another struct": `
    const head = list(), other = () => Outer.holder({ number: new Int32Array(1) });`,
  "a new first node": `
    let head = list();
    const other = () => head = Outer.holder({ next: head });`,
  "a write to its last node": `
    const last = Outer.holder(), head = list({}, last), other = () => last.value.inner.name = "a";`,
  "the dispose of a struct that shares its nodes' target": `
    const number = c.int.holder(), head = list({ number });
    const other = () => Outer.holder({ number })[Symbol.dispose]();`,
  "nothing else, with a buffer in one node": `
    const head = list({}, Outer.holder({ number: new Int32Array(1) })), other = () => {};`,
  "nothing else, with one buffer in every node": `
    const head = list({ number: new Int32Array(1) }), other = () => {};`,
  "the unlinking and dispose of its last node": `
    const last = Outer.holder(), head = list({}, last);
    const other = () => { using node = Outer.holder(); last.value.next = node; last.value.next = null; };`,
  "the unlinking and dispose of its second node": `
    const head = list();
    const other = () => {
      using node = Outer.holder({ next: head.value.next });
      head.value.next = node;
      head.value.next = node.value.next;
    };`,
};

/** Each is statements that define `step` for a size of `length`. */
const WORK: Record<string, string> = {
  ...Object.fromEntries(
    Object.entries(BESIDE_A_LIST).flatMap(([name, setUp]) => [
      [
        `a call on a list after ${name}`,
        `${setUp} const step = () => (other(), lib.head_id(head));`,
      ],
      [
        `a nonblocking call on a list after ${name}`,
        `${setUp} const step = () => (other(), lib.slow_head_id(head));`,
      ],
    ]),
  ),
  "a dispose elsewhere during a nonblocking call on a list": `
    const head = list();
    const step = () => {
      const number = calloc(1, 4).cast(c.int).autoRelease(free);
      Outer.holder({ number });
      const call = lib.slow_head_id(head);
      number[Symbol.dispose]();
      return call;
    };`,
  "reading a field that C has moved": `
    const entries = table();
    const step = (i) => (lib.swap_entries(entries, i, length - 1 - i), entries.at(i).text);`,
  "reading a field that C has pointed at its own memory": `
    const entries = table(), foreign = calloc(1, 1).address;
    const words = ref(entries.at(0)).cast(c.uint64);
    const step = (i) => (words.set(2 * i + 1, foreign), entries.at(i).text);`,
  "reading a field that C has advanced": `
    const entries = table();
    const step = (i) => (lib.advance_entry(entries, i), entries.at(i).text);`,
  "copying a struct that C has moved": `
    const entries = table();
    const step = (i) => (lib.swap_entries(entries, i, length - 1 - i), Entry.create(entries.at(i)));`,
};

describe("the work is the same for 50 elements as for 5,000", () => {
  const script = `
    import { Session } from "node:inspector/promises";
    const session = new Session();
    session.connect();
    await session.post("Profiler.enable");
    // Only code that is compiled from here on has its loops counted.
    await session.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
    const { Arena, c, ref } = await import("@holdfast/ffi");
    const { calloc, copyOf, Entry, free, openEntries } = await import("checkout/tests/lifetime/entries.ts");
    const { Outer } = await import("checkout/tests/lifetime/support.ts");
    const lib = openEntries(false);

    async function blocksRun() {
      const { result } = await session.post("Profiler.takePreciseCoverage");
      return result.flatMap(({ functions }) => functions).flatMap(({ ranges }) => ranges)
        .reduce((sum, { count }) => sum + count, 0);
    }
    async function measure(step) {
      for (let i = 0; i < 4; i++) await step(i);
      await blocksRun();
      for (let i = 4; i < 24; i++) await step(i);
      return await blocksRun();
    }
    const counts = {};
    for (const length of [50, 5000]) {
      const list = (init = {}, head = null) => {
        for (let i = 0; i < length; i++) head = Outer.holder({ ...init, next: head });
        return head;
      };
      const table = () => c.array(Entry, length).create(Array.from({ length }, () => ({ text: copyOf("abc") })));
      ${
    Object.entries(WORK).map(([name, work]) =>
      `{ ${work} (counts[${
        JSON.stringify(name)
      }] ??= []).push(await measure(step)); }`
    ).join("\n")
  }
    }
    console.log(JSON.stringify(counts));`;
  let outcome: ReturnType<typeof runScript> | undefined;
  for (const name of Object.keys(WORK)) {
    it(`in ${name}`, async () => {
      const { code, stdout, stderr } = await (outcome ??= runScript(script, {
        flags: ["--allow-all"],
        timeout: 180_000,
      }));
      assertEquals([code, stderr], [0, ""]);
      const [short, long] = JSON.parse(stdout)[name];
      assert(short > 0 && long < 3 * short, `${long} against ${short}`);
    });
  }
});
