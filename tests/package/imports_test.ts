import { assertEquals } from "@std/assert";
import { beforeAll, describe, it } from "@std/testing/bdd";
import config from "../../deno.json" with { type: "json" };
import { fromRoot, tempDirectory } from "../support/mod.ts";
import {
  findUpwardImports,
  type Graph,
  listModules,
  readGraph,
  walk,
} from "./import_graph.ts";

/** A module may import from its own layer and from those below it. */
const LAYERS = [
  "src/cli/",
  "src/bindgen/",
  "src/cc/",
  "src/debug/",
  "src/javagen/",
  "src/java/",
  "mod.ts",
  "src/c.ts",
  "src/library/",
  "src/syntax/",
  "src/callback/",
  "src/call/",
  "src/types/",
  "src/lifetime/",
  "src/memory/",
  "src/platform/",
  "src/codegen/",
  "src/errors/",
  "src/abi/",
  "node:",
];

describe("the package's imports", () => {
  let graph: Graph;
  beforeAll(async () => {
    graph = await readGraph(fromRoot(), [
      "mod.ts",
      ...listModules(fromRoot(), "src"),
    ]);
  });

  it("have no cycle", () => assertEquals(walk(graph, graph.keys()).cycles, []));

  it("run down the layers, and to no dependency", () =>
    assertEquals(findUpwardImports(graph, LAYERS), []));

  it("reach every module from an entry point", () => {
    const { reached } = walk(
      graph,
      Object.values(config.exports).map((path) => path.replace("./", "")),
    );
    assertEquals(
      [...graph.keys()].filter((module) => !reached.has(module)),
      [],
    );
  });
});

describe("the import rules", () => {
  it("catch a type-only cycle, an upward import and a stray module", async () => {
    const root = Deno.realPathSync(tempDirectory());
    Deno.writeTextFileSync(
      `${root}/high.ts`,
      `import "./low.ts"; export type T = number;`,
    );
    Deno.writeTextFileSync(
      `${root}/low.ts`,
      `import type { T } from "./high.ts"; export let x: T;`,
    );
    Deno.writeTextFileSync(`${root}/stray.ts`, "");
    const graph = await readGraph(root, ["high.ts", "stray.ts"]);
    assertEquals(walk(graph, ["high.ts"]), {
      reached: new Set(["high.ts", "low.ts"]),
      cycles: ["high.ts -> low.ts -> high.ts"],
    });
    assertEquals(findUpwardImports(graph, ["high", "low"]), [
      "low.ts -> high.ts",
      "stray.ts is in no layer",
    ]);
  });
});
