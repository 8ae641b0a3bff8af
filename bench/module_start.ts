// deno run -A bench/module_start.ts [release]: the time that a generated module adds to a
// script of one call, for this checkout and for an earlier release. Each is installed as a
// user has it, and generates its own modules.
import { ensurePackages } from "../scripts/debian_packages.ts";
import { capture, fromRoot } from "../scripts/project.ts";

const RELEASE = Deno.args[0] ?? "be3e673";
const RUNS = 21;

const LIBRARIES = [{
  args: ["sqlite3.h", "--library=sqlite3"],
  file: "libsqlite3.so.0",
  name: "sqlite3_libversion_number",
  target: 0.6,
}, {
  args: ["gtk/gtk.h", "--pkg-config=gtk+-3.0"],
  file: "libgtk-3.so.0",
  name: "gtk_get_major_version",
  target: 1 / 3,
}];

/** A script, and the times of its runs. */
interface Case {
  readonly label: string;
  readonly cwd: string;
  readonly script: string;
  readonly times: number[];
}

const root = Deno.makeTempDirSync({ prefix: "holdfast-" });
addEventListener("unload", () => Deno.removeSync(root, { recursive: true }));

/** Packs a checkout, and gives a new project that has it installed. */
function install(checkout: string, name: string): string {
  const cwd = `${root}/${name}`;
  Deno.mkdirSync(cwd);
  const tarball = capture(
    ["npm", "pack", "--silent", "--pack-destination", cwd],
    { cwd: checkout },
  ).trim().split("\n").at(-1);
  Deno.writeTextFileSync(`${cwd}/package.json`, `{ "type": "module" }`);
  capture(["npm", "install", "--no-audit", "--no-fund", `./${tarball}`], {
    cwd,
  });
  return cwd;
}

function caseOf(label: string, cwd: string, source: string): Case {
  const script = `${crypto.randomUUID()}.ts`;
  Deno.writeTextFileSync(`${cwd}/${script}`, source);
  return { label, cwd, script, times: [] };
}

function timeOf({ cwd, script }: Case): number {
  const start = performance.now();
  capture([Deno.execPath(), "run", "--allow-ffi", script], { cwd });
  return performance.now() - start;
}

await ensurePackages(["libsqlite3-dev", "libgtk-3-dev"]);
capture(["git", "clone", "--quiet", fromRoot(), `${root}/release`]);
capture(["git", "checkout", "--quiet", RELEASE], { cwd: `${root}/release` });
const before = install(`${root}/release`, "before");
const now = install(fromRoot(), "now");

for (const { args, file, name, target } of LIBRARIES) {
  const call = `if (!library.symbols.${name}()) Deno.exit(1);`;
  const generated = (label: string, cwd: string, suffix: string): Case => {
    const module = `./${name}${suffix}`;
    const command = "node_modules/@holdfast/ffi/dist/cli.js";
    capture(
      [
        Deno.execPath(),
        "run",
        "-A",
        command,
        "bindgen",
        ...args,
        "-q",
        "-o",
        module,
      ],
      { cwd },
    );
    return caseOf(
      `${label}, ${suffix}`,
      cwd,
      `import { open } from "${module}"; const library = open(); ${call}`,
    );
  };
  const table = `{ ${name}: { parameters: [], result: "i32" } }`;
  const cases = [
    caseOf(
      "Deno.dlopen",
      now,
      `const library = Deno.dlopen("${file}", ${table}); ${call}`,
    ),
    generated(RELEASE, before, ".ts"),
    generated("this checkout", now, ".ts"),
    generated("this checkout", now, ".js"),
  ];
  // The first run fills Deno's caches. Then they take turns, so that a drift hits all.
  cases.forEach(timeOf);
  for (let run = 0; run < RUNS; run++) {
    for (const each of cases) each.times.push(timeOf(each));
  }
  const [raw, ...others] = cases.map(({ times }) => Math.min(...times));
  console.log(`${args[0]}, where Deno.dlopen takes ${raw.toFixed(0)} ms:`);
  others.forEach((time, i) => {
    const share = ((time - raw) / (others[0] - raw)).toFixed(2);
    console.log(
      `  ${cases[i + 1].label}: adds ${(time - raw).toFixed(0)} ms (${share})`,
    );
  });
  console.log(`  the target for .js: at most ${target.toFixed(2)}`);
}
