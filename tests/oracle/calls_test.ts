// Random signatures against the C compilers. HOLDFAST_ORACLE_SIGNATURES says how many each
// compiler gets, and HOLDFAST_ORACLE_SEED where they start.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import type { Compiler } from "../../scripts/compile_c.ts";
import { host } from "../../src/abi/platform.ts";
import { compileLibrary, isEmulated, runScript } from "../support/mod.ts";
import { batchSource } from "./c_source.ts";
import type { Report } from "./run_batch.ts";
import { randomSignatures } from "./signatures.ts";

const SIGNATURES = Number(
  Deno.env.get("HOLDFAST_ORACLE_SIGNATURES") ?? (isEmulated() ? 50 : 200),
);
const FIRST_SEED = Number(Deno.env.get("HOLDFAST_ORACLE_SEED") ?? 0);
const BATCH = 100;

async function checkBatch(compiler: Compiler, first: number, count: number) {
  const source = batchSource(
    host,
    randomSignatures(first, count, { platform: host, compiler }),
  );
  // Optimised code leans harder on the ABI (alignment, extension), but is slow to compile.
  const level = Math.floor(first / BATCH) % 4 === 0 ? "-O2" : "-O0";
  const library = compileLibrary(source, {
    compiler,
    flags: [level, "-w", "-Wno-psabi"],
  });
  const { code, signal, stdout, stderr } = await runScript(
    new URL("run_batch.ts", import.meta.url),
    {
      args: [compiler, `${first}`, `${count}`, library],
      timeout: 900_000,
    },
  );
  assertEquals(
    code,
    0,
    `${signal ?? "failed"} after:\n${
      stderr.slice(stderr.lastIndexOf("seed "))
    }`,
  );

  const { passed, refused, mismatches }: Report = JSON.parse(stdout);
  console.log(
    `${passed.fast} fast and ${passed.portable} portable trials passed, ${refused} were refused`,
  );
  assert(
    mismatches.length === 0,
    `${mismatches.length} mismatches, first:\n${
      mismatches.slice(0, 3).join("\n\n")
    }`,
  );
  assert(passed.fast >= count * 6);
  assertEquals(passed.portable + refused, passed.fast);
}

// On Windows clang stands for Microsoft's compiler, which MinGW differs from.
const COMPILERS: Compiler[] = host.os === "linux"
  ? ["gcc", "clang"]
  : ["clang"];

for (const compiler of COMPILERS) {
  describe(`random signatures compiled by ${compiler}`, () => {
    for (let done = 0; done < SIGNATURES; done += BATCH) {
      const first = FIRST_SEED + done;
      const count = Math.min(BATCH, SIGNATURES - done);
      it(`carry every value, seeds ${first} to ${first + count - 1}`, () =>
        checkBatch(compiler, first, count));
    }
  });
}
