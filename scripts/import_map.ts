// Decides what @std/* means: the real packages if Deno has them cached, else
// the adapter in tests/support/std. Neither choice connects to JSR.
import config from "../deno.json" with { type: "json" };
import { capture, fromRoot, ROOT_URL } from "./project.ts";

const ADAPTER: Record<string, string> = {
  "@std/assert": "./tests/support/std/assert.ts",
  "@std/testing/bdd": "./tests/support/std/bdd.ts",
};

/**
 * An import map with the package's own names, its dependencies, the adapter and
 * `extra`, for a Deno that finds the checkout at `root`.
 */
export function adapterImportMap(
  extra: Record<string, string> = {},
  root: URL = ROOT_URL,
): string {
  const own = Object.entries(config.exports).map((
    [name, path],
  ) => [config.name + name.slice(1), path]);
  const entries = [
    ...own,
    ...Object.entries({ ...config.imports, ...ADAPTER, ...extra }),
  ];
  const imports = Object.fromEntries(
    entries.map(([name, target]) => [name, new URL(target, root).href]),
  );
  return `data:application/json;base64,${btoa(JSON.stringify({ imports }))}`;
}

function stdIsCached(): boolean {
  const imports = Object.keys(ADAPTER).map((name) => `import "${name}";`).join(
    "",
  );
  try {
    capture([
      Deno.execPath(),
      "run",
      "--cached-only",
      "--no-lock",
      "--config",
      fromRoot("deno.json"),
      `data:text/javascript,${imports}`,
    ]);
    return true;
  } catch {
    return false;
  }
}

/** The flags that let `deno test` and `deno check` resolve @std/*. */
export function stdFlags(root: URL = ROOT_URL): string[] {
  if (stdIsCached()) return [];
  if (Deno.env.has("HOLDFAST_REQUIRE_STD")) {
    throw new Error(
      "Cannot use the real @std packages: they are not cached; run `deno install`",
    );
  }
  console.error(
    "@std is not in Deno's cache: using the adapter in tests/support/std (`deno install` fetches the real one).",
  );
  return [`--import-map=${adapterImportMap({}, root)}`];
}
