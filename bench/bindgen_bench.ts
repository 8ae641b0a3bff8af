/**
 * What bindings of sqlite3.h and of GTK cost: to generate, to check and to load. Each
 * timed run is a new process, so compare the loading steps with the one that only
 * starts Deno.
 *
 * @module
 */

import { ensurePackages } from "../scripts/debian_packages.ts";

const HOLDFAST = import.meta.resolve("../mod.ts");
const COMMAND = import.meta.resolve("../src/cli/mod.ts");
const RUNS = { n: 20, warmup: 1 };
const SLOW_RUNS = { n: 1, warmup: 0 };

const LIBRARIES = [{
  name: "sqlite3",
  args: ["sqlite3.h", "--library=sqlite3"],
  call: 'sqlite3_complete("select 1;")',
}, {
  name: "gtk",
  args: ["gtk/gtk.h", "--pkg-config=gtk+-3.0"],
  call: "gtk_get_major_version()",
}];

await ensurePackages(["libsqlite3-dev", "libgtk-3-dev"]);

const directory = Deno.makeTempDirSync({ prefix: "holdfast-" });
addEventListener("unload", (): void => {
  Deno.removeSync(directory, { recursive: true });
});

function deno(command: string, ...args: string[]): void {
  const { success, stderr } = new Deno.Command(Deno.execPath(), {
    args: [command, "--no-config", ...args],
    cwd: directory,
  }).outputSync();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
}

for (const { name: library, args, call } of LIBRARIES) {
  const module = `${library}.ts`;
  const generate = (): void =>
    deno(
      "run",
      "-A",
      COMMAND,
      "bindgen",
      ...args,
      `--output=${module}`,
      `--import=${HOLDFAST}`,
    );
  generate();
  Deno.bench({
    name: `bindgen: generate ${args[0]}`,
    ...SLOW_RUNS,
    fn: generate,
  });

  const head = `import { open } from "./${module}";`;
  const program = `${head} if (!open().symbols.${call}) Deno.exit(1);`;
  let edits = 0;
  Deno.bench({
    name: `bindgen: check a program that uses ${module}`,
    ...SLOW_RUNS,
    fn(): void {
      // Deno does not check the same text twice.
      Deno.writeTextFileSync(
        `${directory}/edited.ts`,
        `${program} // ${edits++}`,
      );
      deno("check", "edited.ts");
    },
  });

  Object.entries({
    "start Deno": "",
    "import Holdfast": `import "${HOLDFAST}";`,
    "import the module": `import "./${module}";`,
    "import and open": `${head} open();`,
    "import, open and call": program,
  }).forEach(([name, script], i): void => {
    const file = `${library}_step${i}.ts`;
    Deno.writeTextFileSync(`${directory}/${file}`, script);
    Deno.bench({
      group: `bindgen: load ${module}`,
      name: `bindgen: ${name}`,
      baseline: i === 0,
      ...RUNS,
      fn: (): void => deno("run", "-A", file),
    });
  });
}
