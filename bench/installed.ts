// deno run -A bench/installed.ts [tarball]: what a script pays once, with the package
// installed as a user has it. `deno bench` cannot time these, as it warms the code up.
import { capture, fromRoot } from "../scripts/project.ts";
import { DENO_TABLE, LARGE_LIBRARY, PROTOTYPES } from "./large_library.ts";

const RUNS = 21;
const IMPORT = `import { dlopen } from "@holdfast/ffi";`;

const cwd = Deno.makeTempDirSync({ prefix: "holdfast-" });

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return Number(sorted[sorted.length >> 1].toFixed(1));
}

function deno(...args: string[]): string {
  return capture([Deno.execPath(), ...args], { cwd });
}

function timeOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** The median of `measure` for each script. They take turns, so that a drift hits all. */
function compare(
  scripts: Record<string, string>,
  measure: (file: string) => number,
  runs = RUNS,
): void {
  const cases = Object.entries(scripts).map(([name, source]) => {
    const file = `${crypto.randomUUID()}.ts`;
    Deno.writeTextFileSync(`${cwd}/${file}`, source);
    measure(file);
    return { name, file, times: [] as number[] };
  });
  for (let run = 0; run < runs; run++) {
    for (const { file, times } of cases) times.push(measure(file));
  }
  for (const { name, times } of cases) {
    console.log(`  ${name}: ${median(times)} ms`);
  }
}

function opening(prelude: string, dlopen: string, table: object): string {
  return `${prelude} const table = ${JSON.stringify(table)};
    const start = performance.now();
    const { symbols } = ${dlopen}(${JSON.stringify(LARGE_LIBRARY)}, table);
    console.log(performance.now() - start);
    if (symbols.function_7(null, 0, 0n) !== 7) throw new Error("wrong result");`;
}

const tarball = Deno.args[0] ??
  `${cwd}/${
    capture(["npm", "pack", "--silent", "--pack-destination", cwd], {
      cwd: fromRoot(),
    }).trim().split("\n").at(-1)
  }`;
Deno.writeTextFileSync(`${cwd}/package.json`, `{ "type": "module" }`);
capture(["npm", "install", "--no-audit", "--no-fund", tarball], { cwd });

const firstCall = {
  "Deno.dlopen":
    `const lib = Deno.dlopen("libm.so.6", { cos: { parameters: ["f64"], result: "f64" } });
    console.log(lib.symbols.cos(0));`,
  Holdfast: `${IMPORT} const lib = dlopen("m", { cos: "double cos(double)" });
    console.log(lib.symbols.cos(0));`,
};
console.log("A whole script to its first call:");
compare(firstCall, (file) => timeOf(() => deno("run", "--allow-ffi", file)));
console.log("deno check of that script, with no cache:");
compare(firstCall, (file) => timeOf(() => deno("check", "--reload", file)), 3);
console.log("The first opening of 1,000 functions:");
compare(
  {
    "Deno.dlopen": opening("", "Deno.dlopen", DENO_TABLE),
    "Holdfast, Deno's table": opening(IMPORT, "dlopen", DENO_TABLE),
    "Holdfast, prototypes": opening(IMPORT, "dlopen", PROTOTYPES),
  },
  (file) => Number(deno("run", "--allow-ffi", file)),
  9,
);
Deno.removeSync(cwd, { recursive: true });
