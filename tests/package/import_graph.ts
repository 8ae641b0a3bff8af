// The import graph of a directory, as Deno resolves it, and the rules that it must keep.
import { pathToFileURL } from "node:url";
import { denoCommand, runCommand, tempDirectory } from "../support/mod.ts";

/** Each module's imports, type-only and dynamic ones included. Paths are relative to the root. */
export type Graph = Map<string, string[]>;

interface ModuleInfo {
  specifier: string;
  dependencies?: {
    specifier: string;
    code?: { specifier?: string };
    type?: { specifier?: string };
  }[];
}

/** The TypeScript files under `root`/`directory`. */
export function listModules(root: string, directory: string): string[] {
  return Array.from(Deno.readDirSync(`${root}/${directory}`)).flatMap(
    ({ name, isDirectory }) => {
      const path = `${directory}/${name}`;
      return isDirectory
        ? listModules(root, path)
        : name.endsWith(".ts")
        ? [path]
        : [];
    },
  );
}

/** The graph of `modules` and of all that they import under `root`. */
export async function readGraph(
  root: string,
  modules: string[],
): Promise<Graph> {
  const base = pathToFileURL(`${root}/`).href;
  const entry = `${tempDirectory()}/entry.ts`;
  Deno.writeTextFileSync(
    entry,
    modules.map((path) => `import "${base}${path}";`).join("\n"),
  );
  const { code, stdout, stderr } = await runCommand(
    [
      ...denoCommand(),
      "info",
      "--json",
      "--no-config",
      "--no-remote",
      "--no-npm",
      entry,
    ],
  );
  if (code !== 0) throw new Error(`Cannot read the import graph:\n${stderr}`);
  const graph: Graph = new Map();
  for (
    const { specifier, dependencies = [] } of JSON.parse(stdout)
      .modules as ModuleInfo[]
  ) {
    if (!specifier.startsWith(base)) continue;
    const targets = dependencies.map(({ code, type, specifier }) =>
      code?.specifier ?? type?.specifier ?? specifier
    );
    graph.set(
      specifier.replace(base, ""),
      targets.map((target) => target.replace(base, "")),
    );
  }
  return graph;
}

/** Walks the graph from `roots`; gives the modules that it reached and the cycles that it met. */
export function walk(
  graph: Graph,
  roots: Iterable<string>,
): { reached: Set<string>; cycles: string[] } {
  const reached = new Set<string>();
  const cycles: string[] = [];
  function visit(module: string, trail: string[]): void {
    if (trail.includes(module)) {
      cycles.push([...trail.slice(trail.indexOf(module)), module].join(" -> "));
    }
    if (reached.has(module)) return;
    reached.add(module);
    for (const target of graph.get(module) ?? []) {
      visit(target, [...trail, module]);
    }
  }
  for (const root of roots) visit(root, []);
  return { reached, cycles };
}

/** The imports that do not stay in a layer or go down `layers`, a list of path prefixes. */
export function findUpwardImports(
  graph: Graph,
  layers: readonly string[],
): string[] {
  const layerOf = (module: string): number =>
    layers.findIndex((prefix) => module.startsWith(prefix));
  return Array.from(graph).flatMap(([module, targets]) =>
    layerOf(module) < 0
      ? [`${module} is in no layer`]
      : targets.filter((target) => layerOf(target) < layerOf(module)).map((
        target,
      ) => `${module} -> ${target}`)
  );
}
