// Under a `Simulator`, with <first seed> <count> <dylib>: tries each signature in every way.
// It names each attempt on stderr before making it, and ends with a `Report` on stdout.
import { assignCall } from "../../../src/abi/classify.ts";
import { disputeOverCall } from "../../../src/abi/disputes.ts";
import { host, platformOf } from "../../../src/abi/platform.ts";
import { describeSignature } from "../../oracle/c_source.ts";
import { shapeOf } from "../../oracle/c_types.ts";
import {
  promoted,
  randomSignatures,
  type Signature,
} from "../../oracle/signatures.ts";
import { attempt, waysFor, type Witness } from "../../oracle/ways.ts";

/** What came of a batch. */
export interface Report {
  passed: number;
  refused: number;
  leftToDeno: number;
  mismatches: string[];
}

const [first, count, library] = Deno.args;
const { symbols } = Deno.dlopen(library, {
  take_failed_line: { parameters: [], result: "i32" },
  take_calls: { parameters: [], result: "i32" },
  allow_any_nan: { parameters: ["bool"], result: "void" },
});

const witness: Witness = {
  allowAnyNan: symbols.allow_any_nan,
  confirm(expected) {
    const [line, calls] = [symbols.take_failed_line(), symbols.take_calls()];
    if (line !== 0) throw new Error(`C failed at line ${line}`);
    if (calls !== expected) {
      throw new Error(`C ran ${calls} times, not ${expected}`);
    }
  },
};

/** Deno itself passes plain scalars, and this Deno lays out the stack as Linux does. */
function needsAppleDeno({ parameters }: Signature): boolean {
  const shapes = parameters.map(({ type }) => shapeOf(host, type));
  const [apple, linux] = [host, platformOf("linux", host.arch)]
    .map((platform) => JSON.stringify(assignCall(platform, shapes, null)));
  return apple !== linux &&
    shapes.every(({ kind, size }) =>
      (kind === "integer" || kind === "float") && size <= 8
    );
}

function hasDisputedExtras({ parameters, fixedCount }: Signature): boolean {
  const shapes = parameters.map(({ type }, i) =>
    shapeOf(host, i < fixedCount ? type : promoted(host, type))
  );
  return disputeOverCall(host, shapes, null, fixedCount) !== null;
}

const report: Report = { passed: 0, refused: 0, leftToDeno: 0, mismatches: [] };
const target = { platform: host, compiler: "clang" } as const;
for (
  const signature of randomSignatures(Number(first), Number(count), target)
) {
  const ways = waysFor(signature);
  // Optimising costs more than all else, so the ways take turns at it.
  const [hotWay] = ways[signature.seed % ways.length];
  for (const [name, way] of ways) {
    if (["direct", "nonblocking"].includes(name) && needsAppleDeno(signature)) {
      report.leftToDeno++;
      continue;
    }
    const label = `seed ${signature.seed}, ${name}`;
    console.error(label);
    try {
      const trial = { signature, library, portable: false, witness };
      await attempt(trial, way, name === hotWay);
      report.passed++;
    } catch (error) {
      symbols.take_failed_line();
      symbols.take_calls();
      if (
        way.variadic && hasDisputedExtras(signature) &&
        `${error}`.includes("use a C wrapper")
      ) report.refused++;
      else {
        report.mismatches.push(
          `${label}: ${error}\n${describeSignature(signature)}`,
        );
      }
    }
  }
}
console.log(JSON.stringify(report));
