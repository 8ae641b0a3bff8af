// run_batch.ts <compiler> <first seed> <count> <library>: tries each signature in every way.
// It names each attempt on stderr before making it, so that a crash can be traced, and ends
// with a `Report` on stdout.
import type { Compiler } from "../../scripts/compile_c.ts";
import { host } from "../../src/abi/platform.ts";
import { batchSource, describeSignature } from "./c_source.ts";
import { randomSignatures } from "./signatures.ts";
import { attempt, waysFor, type Witness } from "./ways.ts";

/** What came of a batch. */
export interface Report {
  passed: { fast: number; portable: number };
  refused: number;
  mismatches: string[];
}

const [compiler, first, count, library] = Deno.args;
const signatures = randomSignatures(Number(first), Number(count), {
  platform: host,
  compiler: compiler as Compiler,
});
const { symbols } = Deno.dlopen(library, {
  take_failed_line: { parameters: [], result: "i32" },
  take_calls: { parameters: [], result: "i32" },
  allow_any_nan: { parameters: ["bool"], result: "void" },
});

const witness: Witness = {
  allowAnyNan: symbols.allow_any_nan,
  confirm(expected) {
    const [line, calls] = [symbols.take_failed_line(), symbols.take_calls()];
    if (line !== 0) {
      throw new Error(
        `C failed ${
          batchSource(host, signatures).split("\n")[line - 1].trim()
        }`,
      );
    }
    if (calls !== expected) {
      throw new Error(`C ran ${calls} times, not ${expected}`);
    }
  },
};

const report: Report = {
  passed: { fast: 0, portable: 0 },
  refused: 0,
  mismatches: [],
};
for (const signature of signatures) {
  const ways = waysFor(signature);
  // Optimising costs more than all else, so the ways besides the direct one take turns at it.
  const hotWays = ["direct", ways[signature.seed % ways.length][0]];
  for (const path of ["fast", "portable"] as const) {
    for (const [name, way] of ways) {
      const label = `seed ${signature.seed}, ${path} path, ${name}`;
      console.error(label);
      try {
        const trial = {
          signature,
          library,
          portable: path === "portable",
          witness,
        };
        if (await attempt(trial, way, hotWays.includes(name)) === "passed") {
          report.passed[path]++;
        } else report.refused++;
      } catch (error) {
        report.mismatches.push(
          `${label}: ${error}\n${describeSignature(signature)}`,
        );
        symbols.take_failed_line();
        symbols.take_calls();
      }
    }
  }
}
console.log(JSON.stringify(report));
