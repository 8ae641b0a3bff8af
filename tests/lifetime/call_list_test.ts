import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { CallList, type Entry } from "../../src/lifetime/call_list.ts";
import { Lifetime } from "../../src/lifetime/release.ts";

const steps = fc.array(
  fc.tuple(fc.constantFrom("join", "join", "leave", "wait"), fc.nat(100)),
  { minLength: 20, maxLength: 120 },
);

describe("a list of calls", () => {
  it("makes a waiter due exactly when the last of its calls leaves", () => {
    fc.assert(
      fc.property(steps, (steps) => {
        const list = new CallList<number>(), entries: Entry<number>[] = [];
        const awaited = new Map<() => void, Set<number>>();
        let moment = 0;
        for (const [step, n] of steps) {
          if (step === "join") entries.push(list.add(moment, moment++));
          else if (step === "wait") {
            const since = n % (moment + 1), action = () => {};
            const calls = [...list].filter((call) => call >= since);
            assertEquals(list.waitFor(since, action), calls.length > 0);
            if (calls.length > 0) awaited.set(action, new Set(calls));
          } else if (entries.length > 0) {
            const [entry] = entries.splice(n % entries.length, 1);
            const expected = [...awaited]
              .filter(([, calls]) => calls.delete(entry.call) && !calls.size)
              .map(([action]) => action);
            const due = list.remove(entry, [])!
              .sort((a, b) => a.order - b.order);
            assertEquals(due.map(({ action }) => action), expected);
          }
          assertEquals([...list].reverse(), entries.map(({ call }) => call));
        }
      }),
      { seed: 1, numRuns: 200 },
    );
  });
});

describe("a lifetime", () => {
  it("releases once, though a dispose and the collector may both end it", () => {
    let releases = 0;
    const lifetime = new Lifetime(() => releases++);
    lifetime.end(), lifetime.end();
    assertEquals(releases, 1);
  });
});
