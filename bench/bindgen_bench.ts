/**
 * What bindings of sqlite3.h and of GTK cost: to generate, to check and to load. Each
 * timed run is a new process, so compare the loading steps with the one that only
 * starts Deno. Then what a translated macro costs, beside the same expression in JS.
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

Deno.writeTextFileSync(
  `${directory}/mode.h`,
  "#define IS_DIRECTORY(mode) (((mode) & 0170000) == 0040000)\n",
);
deno(
  "run",
  "-A",
  COMMAND,
  "bindgen",
  "mode.h",
  "--library=c",
  "--output=mode.ts",
  `--import=${HOLDFAST}`,
);
Deno.writeTextFileSync(
  `${directory}/loops.ts`,
  `import { IS_DIRECTORY } from "./mode.ts";
  const modes = Int32Array.from({ length: 1000 }, (_, i) => i * 4099 & 0xffff);
  ${
    Object.entries({
      inJs: "(modes[i] & 0o170000) === 0o40000 ? 1 : 0",
      byMacro: "IS_DIRECTORY(modes[i])",
    }).map(([name, test]) =>
      `export function ${name}() {
        let count = 0;
        for (let i = 0; i < modes.length; i++) count += ${test};
        if (count === 0) throw new Error("no directory");
      }`
    ).join("\n")
  }`,
);
const { inJs, byMacro } = await import(`file://${directory}/loops.ts`);
const group = "bindgen: 1,000 tests of a file's mode";
Deno.bench({ group, name: "bindgen: in JS", baseline: true, fn: inJs });
Deno.bench({ group, name: "bindgen: by a translated macro", fn: byMacro });
