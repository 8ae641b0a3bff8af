/**
 * What bindings of sqlite3.h cost: to generate, and to load. Each timed run is
 * a new process, so compare the loading steps with the one that only starts Deno.
 *
 * @module
 */

const HOLDFAST = import.meta.resolve("../mod.ts");
const COMMAND = import.meta.resolve("../src/cli/mod.ts");
const RUNS = { n: 20, warmup: 1 };

const directory = Deno.makeTempDirSync({ prefix: "holdfast-" });
addEventListener("unload", (): void => {
  Deno.removeSync(directory, { recursive: true });
});

function run(...args: string[]): void {
  const { success, stderr } = new Deno.Command(Deno.execPath(), {
    args: ["run", "--allow-all", "--no-config", ...args],
    cwd: directory,
  }).outputSync();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
}

function generate(): void {
  run(
    COMMAND,
    "bindgen",
    "sqlite3.h",
    "--library=sqlite3",
    "--output=sqlite3.ts",
    `--import=${HOLDFAST}`,
  );
}

generate();
Deno.bench({ name: "bindgen: generate sqlite3.h", ...RUNS, fn: generate });

const IMPORT = 'import { open } from "./sqlite3.ts";';
const STEPS = {
  "start Deno": "",
  "import Holdfast": `import "${HOLDFAST}";`,
  "import the module": 'import "./sqlite3.ts";',
  "import and open": `${IMPORT} open();`,
  "import, open and call":
    `${IMPORT} if (!open().symbols.sqlite3_complete("select 1;")) Deno.exit(1);`,
};

Object.entries(STEPS).forEach(([name, script], i): void => {
  Deno.writeTextFileSync(`${directory}/step${i}.ts`, script);
  Deno.bench({
    group: "bindgen: load sqlite3.ts",
    name: `bindgen: ${name}`,
    baseline: i === 0,
    ...RUNS,
    fn: (): void => run(`step${i}.ts`),
  });
});
