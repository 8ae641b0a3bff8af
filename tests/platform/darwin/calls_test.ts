// Random signatures through the wrappers that macOS gets and the dylib that it loads, against
// dylibs that clang built. HOLDFAST_ORACLE_SIGNATURES and HOLDFAST_ORACLE_SEED choose them.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { host, platformOf } from "../../../src/abi/platform.ts";
import { extrasSource, PRELUDE, sourceOf } from "../../oracle/c_source.ts";
import { randomSignatures } from "../../oracle/signatures.ts";
import { isEmulated } from "../../support/mod.ts";
import type { Report } from "./run_batch.ts";
import { Simulator } from "./simulator.ts";

const SIGNATURES = Number(
  Deno.env.get("HOLDFAST_ORACLE_SIGNATURES") ?? (isEmulated() ? 40 : 50),
);
const FIRST_SEED = Number(Deno.env.get("HOLDFAST_ORACLE_SEED") ?? 0);
const BATCH = 100;

async function checkBatch(first: number, count: number) {
  const platform = platformOf("darwin", host.arch);
  const source = `int *__error(void);
#define SET_ERRNO(value) *__error() = value
${PRELUDE}${
    randomSignatures(first, count, { platform, compiler: "clang" })
      .map((signature) =>
        sourceOf(platform, signature) + extrasSource(platform, signature)
      ).join("")
  }`;
  const mac = new Simulator();
  const { code, signal, stdout, stderr } = await mac.run(
    `import "checkout/tests/platform/darwin/run_batch.ts";`,
    [`${first}`, `${count}`, mac.compile(source, ["-O1"])],
  );
  assertEquals(
    code,
    0,
    `${signal ?? "failed"} after:\n${
      stderr.slice(Math.max(0, stderr.lastIndexOf("seed ")))
    }`,
  );

  const { passed, refused, leftToDeno, mismatches }: Report = JSON.parse(
    stdout,
  );
  console.log(
    `${passed} trials passed, ${refused} were refused, ${leftToDeno} need Deno for macOS`,
  );
  assert(
    mismatches.length === 0,
    `${mismatches.length} mismatches, first:\n${
      mismatches.slice(0, 3).join("\n\n")
    }`,
  );
  assert(passed >= count * 6);
}

function onSimulator() {
  for (let done = 0; done < SIGNATURES; done += BATCH) {
    const first = FIRST_SEED + done, count = Math.min(BATCH, SIGNATURES - done);
    it(`carry every value, seeds ${first} to ${first + count - 1}`, () =>
      checkBatch(first, count));
  }
}

// On a Mac, tests/oracle runs the real thing.
if (host.os === "linux") {
  describe("random signatures under Apple's convention", onSimulator);
}
