// Who takes part, and the commands that run each of them.
import { fromRoot } from "../../scripts/project.ts";
import { LIBRARY, WORKSPACE } from "./inputs.ts";
import type { Row } from "./rows.ts";
import {
  BUN,
  compileProgram,
  installPeers,
  NODE,
  writeFile,
} from "./workspace.ts";

/** A column of the table. */
export interface Contestant {
  /** Its name on the command line. */
  readonly id: string;
  readonly title: string;
  /** Gets ready, and returns the command for `row`; none if it cannot do it. */
  command(row: Row): string[] | undefined;
}

const DENO = [
  Deno.execPath(),
  "run",
  "--allow-all",
  `--config=${WORKSPACE}deno.json`,
];
const WORKER = fromRoot("bench/peers/worker.ts");
const PATH = JSON.stringify(LIBRARY);

/** For the cold row: a whole script that prints `add(40, 2)`. */
const SCRIPTS = {
  holdfast: `import { c, dlopen } from "@holdfast/ffi";
const lib = dlopen(${PATH}, { add: { parameters: [c.int, c.int], result: c.int } });
console.log(lib.symbols.add(40, 2));`,
  raw:
    `const lib = Deno.dlopen(${PATH}, { add: { parameters: ["i32", "i32"], result: "i32" } });
console.log(lib.symbols.add(40, 2));`,
  koffi: `import koffi from "koffi";
console.log(koffi.load(${PATH}).func("add", "int", ["int", "int"])(40, 2));`,
  bun: `import { dlopen } from "bun:ffi";
const lib = dlopen(${PATH}, { add: { args: ["i32", "i32"], returns: "i32" } });
console.log(lib.symbols.add(40, 2));`,
};

const COLD_C = `#include <stdio.h>
int add(int, int);
int main(void) { printf("%d\\n", add(40, 2)); }
`;

function script(
  runtime: string[],
  module: keyof typeof SCRIPTS | "tuned",
): (row: Row) => string[] {
  const cold = module === "tuned" ? "raw" : module;
  return (row) => {
    if (module === "koffi" || module === "bun") installPeers();
    return row.kind === "process"
      ? [...runtime, writeFile(`cold_${cold}.mjs`, SCRIPTS[cold])]
      : [...runtime, WORKER, module, row.id];
  };
}

/** Every contestant, in the table's order. */
export const CONTESTANTS: readonly Contestant[] = [
  { id: "holdfast", title: "Holdfast", command: script(DENO, "holdfast") },
  { id: "raw", title: "Raw Deno", command: script(DENO, "raw") },
  { id: "tuned", title: "Tuned Deno", command: script(DENO, "tuned") },
  { id: "koffi-deno", title: "Koffi, Deno", command: script(DENO, "koffi") },
  {
    id: "koffi-node",
    title: "Koffi, Node",
    command: script([NODE, "--no-warnings"], "koffi"),
  },
  {
    id: "bun",
    title: "bun:ffi",
    command: (row) =>
      row.id.startsWith("struct") ? undefined : script([BUN], "bun")(row),
  },
  {
    id: "c",
    title: "C",
    command: (row) =>
      row.kind === "process" ? [compileProgram(writeFile("cold.c", COLD_C))] : [
        compileProgram(fromRoot("native/bench/peers_worker.c"), "-lsqlite3"),
        row.id,
      ],
  },
];
