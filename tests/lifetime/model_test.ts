import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { collectGarbage } from "../support/mod.ts";
import { type Cell, World } from "./model.ts";

const WEIGHTS = {
  allocate: 30,
  derive: 12,
  follow: 12,
  read: 25,
  store: 25,
  link: 40,
  copy: 15,
  drop: 30,
  call: 30,
  callSlowly: 6,
  dispose: 5,
  disposeArena: 1,
  collect: 3,
  close: 1,
} satisfies Partial<Record<keyof World, number>>;

const names = Object.entries(WEIGHTS).map(([name, weight]) => ({
  arbitrary: fc.constant(name as keyof typeof WEIGHTS),
  weight,
}));
const steps = fc.array(
  fc.noBias(fc.tuple(fc.oneof(...names), fc.nat(999), fc.nat(999))),
  { maxLength: 200, size: "max" },
);

/** For a longer search, or to repeat one. */
const seed = Number(Deno.env.get("HOLDFAST_MODEL_SEED") ?? 1);
const numRuns = Number(Deno.env.get("HOLDFAST_MODEL_RUNS") ?? 25);

describe("random steps on holders, arenas and owning pointers", () => {
  it("each give the right value or a clear error, and release everything once", async () => {
    const cells: Cell[] = [], outcomes = { right: 0, disposed: 0, closed: 0 };
    await fc.assert(
      fc.asyncProperty(fc.boolean(), steps, async (portable, steps) => {
        const world = new World(portable);
        for (const [name, a, b] of steps) {
          await world[name](a, b);
          world.checkReleases();
        }
        world.end();
        cells.push(...world.cells.filter(({ kind }) => kind === "owned"));
        for (const key of ["right", "disposed", "closed"] as const) {
          outcomes[key] += world.outcomes[key];
        }
      }),
      // Shrinking would take many minutes of collections.
      { seed, numRuns, endOnFailure: true },
    );
    assert(
      Object.values(outcomes).every((n) => n > 10),
      Deno.inspect(outcomes),
    );

    // Each link of a chain takes a collection of its own.
    const wrong = () => cells.filter(({ releases }) => releases !== 1);
    for (let i = 0; i < 5 && wrong().length > 0; i++) await collectGarbage();
    assert(cells.length > 0);
    assertEquals(wrong(), []);
  });
});
