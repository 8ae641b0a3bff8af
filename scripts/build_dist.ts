// deno task build:dist [folder]: bundles the package into dist/, which is what JSR,
// the tarball and an install from git all get. Loading one file for each module
// would take a script longer than all else that it does.
import { basename, dirname, relative, resolve } from "node:path";
import { type Plugin, rollup } from "rollup";
import { dts } from "rollup-plugin-dts";
import ts from "typescript";
import config from "../deno.json" with { type: "json" };
import { minified } from "./minify.ts";
import { precompile } from "./precompile.ts";
import { fromRoot, modifiedAt } from "./project.ts";

const dist = resolve(Deno.args[0] ?? fromRoot("dist"));

/** The source of each entry point, by the stem of its file in the bundle. */
const ENTRIES = Object.fromEntries(
  Object.entries(config.exports).map((
    [name, path],
  ) => [name === "." ? "mod" : basename(name), path]),
);

const MODULE_COMMENT = /^\/\*\*((?!\*\/)[^])*@module\s*\*\//;

/** Spares every user's `deno check` from checking the declarations, which a test does. */
const UNCHECKED = "\n// @ts-nocheck";

/** Writes each module's JavaScript and declarations to a new folder. */
function compile(): string {
  const outDir = Deno.makeTempDirSync();
  const options: ts.CompilerOptions = {
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.Preserve,
    lib: ["lib.esnext.d.ts"],
    types: [],
    noCheck: true,
    rootDir: fromRoot(),
    outDir,
  };
  const roots = Object.values(ENTRIES).map((path) => fromRoot(path));
  for (
    const kind of [
      { removeComments: true, verbatimModuleSyntax: true },
      { declaration: true, emitDeclarationOnly: true },
    ]
  ) {
    const { emitSkipped } = ts.createProgram(roots, { ...options, ...kind })
      .emit(undefined, (path, text) => {
        Deno.mkdirSync(dirname(path), { recursive: true });
        Deno.writeTextFileSync(path, text.replace(MODULE_COMMENT, ""));
      });
    if (emitSkipped) throw new Error("Cannot compile the sources");
  }
  return outDir;
}

/** The members of a namespace such as `c` come out as aliases, which would have no JSDoc. */
const withoutAliases: Plugin = {
  name: "without aliases",
  renderChunk: (text) =>
    text.replace(/^declare const \w+_d_\w+: typeof \w+;\n/gm, "")
      .replace(/^( +)\w+_d_(\w+) as \2,$/gm, "$1$2,"),
};

const minifying: Plugin = { name: "minifying", renderChunk: minified };

/**
 * The parts that the core is loaded in, so that each reuses the memory through
 * which Deno read the last. More would cost as much in linking as they save.
 */
function partOf(path: string): string | undefined {
  if (/^src.platform.thunks.images/.test(path)) return "images";
  // Only Java and bindgen need these.
  if (/(tools|folders)\.js$/.test(path)) return undefined;
  if (/^src.(abi|codegen|errors|platform)/.test(path)) return "platform";
}

/** Bundles the files of one kind. What the entry points share is in parts/, once. */
async function bundle(
  folder: string,
  suffix: ".js" | ".d.ts",
  banner: (stem: string) => string,
): Promise<void> {
  const build = await rollup({
    input: Object.fromEntries(
      Object.entries(ENTRIES).map((
        [stem, path],
      ) => [stem, resolve(folder, path.replace(/\.ts$/, suffix))]),
    ),
    external: /^node:/,
    plugins: [{
      name: "suffixes",
      resolveId: (path, importer) =>
        importer && resolve(dirname(importer), path.replace(/\.ts$/, suffix)),
    }, ...suffix === ".js" ? [minifying] : [dts(), withoutAliases]],
    preserveEntrySignatures: "strict",
    // Some code is there only to steer V8.
    treeshake: suffix !== ".js",
    onwarn(warning) {
      if (warning.code !== "EMPTY_BUNDLE") throw new Error(warning.message);
    },
  });
  await build.write({
    dir: dist,
    entryFileNames: `[name]${suffix}`,
    chunkFileNames: `parts/[name]${suffix}`,
    manualChunks: (path) =>
      suffix === ".js" ? partOf(relative(folder, path)) : undefined,
    banner: ({ isEntry, name }) => isEntry ? banner(name) : "",
    generatedCode: { constBindings: true },
    minifyInternalExports: false,
    hoistTransitiveImports: false,
  });
}

if (modifiedAt(dist) !== undefined) Deno.removeSync(dist, { recursive: true });
const folder = compile();
try {
  await bundle(
    folder,
    ".js",
    (stem) => `/* @ts-self-types="./${stem}.d.ts" */`,
  );
  await bundle(
    folder,
    ".d.ts",
    (stem) =>
      Deno.readTextFileSync(fromRoot(ENTRIES[stem])).match(MODULE_COMMENT)![0] +
      UNCHECKED,
  );
  await precompile(`${dist}/mod.js`);
} finally {
  Deno.removeSync(folder, { recursive: true });
}

const { name, version, license } = config;
// Git ignores the folder, and so would the publishing.
const publish = { exclude: ["!."] };
const exports = Object.fromEntries(
  Object.keys(config.exports).map((
    key,
    i,
  ) => [key, `./${Object.keys(ENTRIES)[i]}.js`]),
);
Deno.writeTextFileSync(
  `${dist}/deno.json`,
  `${JSON.stringify({ name, version, license, exports, publish }, null, 2)}\n`,
);
for (const file of ["README.md", "LICENSE"]) {
  Deno.copyFileSync(fromRoot(file), `${dist}/${file}`);
}
