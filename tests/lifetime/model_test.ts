import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { collectGarbage } from "../support/mod.ts";
import { openEntries } from "./entries.ts";
import { type Cell, World } from "./model.ts";
import { Tables } from "./model_tables.ts";
import { perturbed } from "./perturbed.ts";

const LIST_WEIGHTS = {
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

const TABLE_WEIGHTS = {
  allocate: 6,
  store: 30,
  storeInCallback: 10,
  storeInResult: 8,
  clear: 20,
  share: 10,
  copy: 10,
  copyInCallback: 4,
  clone: 3,
  take: 6,
  swapInC: 15,
  reverseInC: 10,
  duplicateInC: 15,
  advanceInC: 10,
  eraseInC: 4,
  clearDuringCall: 1,
  clearDuringSlowCall: 1,
  read: 15,
  drop: 4,
  collect: 3,
} satisfies Partial<Record<keyof Tables, number>>;

function stepsOf<Name extends string>(weights: Record<Name, number>) {
  const names = Object.entries<number>(weights).map(([name, weight]) => ({
    arbitrary: fc.constant(name as Name),
    weight,
  }));
  return fc.array(
    fc.noBias(fc.tuple(fc.oneof(...names), fc.nat(999), fc.nat(999))),
    { maxLength: 200, size: "max" },
  );
}

const SEARCH = {
  // For a longer search, or to repeat one.
  seed: Number(Deno.env.get("HOLDFAST_MODEL_SEED") ?? 1),
  numRuns: Number(Deno.env.get("HOLDFAST_MODEL_RUNS") ?? 25),
  // Shrinking would take many minutes of collections.
  endOnFailure: true,
};

async function assertReleasedOnce(owned: { releases: number }[]) {
  // Each link of a chain takes a collection of its own.
  const wrong = () => owned.filter(({ releases }) => releases !== 1);
  for (let i = 0; i < 5 && wrong().length > 0; i++) await collectGarbage();
  assert(owned.length > 0);
  assertEquals(wrong(), []);
}

perturbed(import.meta.url, "random steps", (it) => {
  it("on linked structs give the right value or a clear error, and release everything once", async () => {
    const cells: Cell[] = [], outcomes = { right: 0, disposed: 0, closed: 0 };
    await fc.assert(
      fc.asyncProperty(
        fc.boolean(),
        stepsOf(LIST_WEIGHTS),
        async (portable, steps) => {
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
        },
      ),
      SEARCH,
    );
    assert(
      Object.values(outcomes).every((n) => n > 10),
      Deno.inspect(outcomes),
    );
    await assertReleasedOnce(cells);
  });

  it("on arrays that C rearranges keep each target while a field points into it, and no longer", async () => {
    const libraries = [openEntries(false), openEntries(true)];
    const worlds: Tables[] = [];
    await fc.assert(
      fc.asyncProperty(stepsOf(TABLE_WEIGHTS), async (steps) => {
        const run = worlds.length;
        const world = new Tables(libraries[run % 2], run, run);
        worlds.push(world);
        for (const [name, a, b] of steps) {
          await world[name](a, b);
          world.checkReleases();
        }
        await world.collect();
        world.checkReleases();
        world.clearAll();
      }),
      { ...SEARCH, numRuns: 2 * SEARCH.numRuns },
    );
    await assertReleasedOnce(
      worlds.flatMap(({ targets }) => targets)
        .filter(({ kind }) => kind === "owned"),
    );
    assert(worlds.reduce((sum, world) => sum + world.movedReads, 0) > 20);
  });
});
