// macOS and Windows cannot be run here, but their calling conventions can: clang's assembly for
// them, on this processor, is assembled for Linux and checks the portable plans among itself.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { capture } from "../../scripts/project.ts";
import { host } from "../../src/abi/platform.ts";
import { describeSignature, PRELUDE, sourceOf } from "../oracle/c_source.ts";
import { randomSignature } from "../oracle/signatures.ts";
import { compilerCommand, runCommand, tempDirectory } from "../support/mod.ts";
import { emulator } from "../support/machine.ts";
import { STAND_IN_PRELUDE, throughPlan } from "./shims.ts";
import { type Toolchain, TOOLCHAINS } from "./targets.ts";

const SIGNATURES = Number(Deno.env.get("HOLDFAST_ORACLE_SIGNATURES") ?? 150);

/** Keeps instructions, labels and data, and respells what Mach-O and COFF spell differently. */
function assemblyForLinux(assembly: string): string {
  return assembly
    .replace(
      /^\s*\.(def|scl|type|endef|set|globl|file|loh|seh_\w+|cfi_\w+|addrsig\w*|build_version|\w+_version_min|subsections_via_symbols)\b.*$/gm,
      "",
    )
    .replace(/^\s*\.section\s+(__TEXT,__text|\.text).*$/gm, ".text")
    .replace(/^\s*\.section\s.*$/gm, ".data")
    .replace(/^([^"\n]*?)(?<!rep);.*$/gm, "$1")
    .replace(/([\w.]+)@PAGEOFF/g, ":lo12:$1")
    .replaceAll("@PAGE", "")
    .replaceAll("__real@", "__real_")
    .replaceAll("__xmm@", "__xmm_") +
    // Linux grows a stack without being probed.
    ".text\n__chkstk: ret\n";
}

/** Prints each plan before it runs, so that the last line names one that fails or crashes. */
function driver(names: string[], prefix: string): string {
  return `#include <stdio.h>
int failed(void) __asm__("${prefix}take_failed_line"), calls(void) __asm__("${prefix}take_calls");
${
    names.map((name) => `void ${name}(void) __asm__("${prefix}${name}");`).join(
      "\n",
    )
  }
static int fails(const char *name, void (*plan)(void)) {
  puts(name);
  fflush(stdout);
  plan();
  int line = failed();
  if (line) fprintf(stderr, "%d", line);
  return line || calls() != 1;
}
int main(void) { return ${
    names.map((name) => `fails("${name}", ${name})`).join(" || ")
  }; }
`;
}

async function checkPlans(toolchain: Toolchain) {
  const { platform, command } = toolchain;
  const signatures = Array.from(
    { length: SIGNATURES },
    (_, seed) => randomSignature(seed, toolchain),
  );
  const names: string[] = [];
  let source = `#define SET_ERRNO(value)\n${PRELUDE}${STAND_IN_PRELUDE}`;
  for (const signature of signatures) {
    source += sourceOf(platform, signature);
    for (const way of ["direct", "variadic", "callback"] as const) {
      const shim = way === "variadic" && signature.fixedCount === 0
        ? null
        : throughPlan(platform, signature, way);
      if (shim === null) continue;
      source += shim;
      names.push(`${way}Plan${signature.seed}`);
    }
  }
  assert(
    names.length > SIGNATURES * 2,
    `only ${names.length} plans were accepted`,
  );

  const cwd = tempDirectory();
  const prefix = platform.os === "darwin" ? "_" : "";
  const exported = [...names, "take_failed_line", "take_calls"];
  Deno.writeTextFileSync(`${cwd}/plans.c`, source);
  Deno.writeTextFileSync(`${cwd}/driver.c`, driver(names, prefix));
  const assembly = capture([
    ...command,
    ...[
      "-S",
      "-o",
      "-",
      "-w",
      "-O0",
      "-ffreestanding",
      "-fno-stack-protector",
    ],
    // Plain names for strings, and no instruction selector that only -O0 uses.
    ...[
      "-fwritable-strings",
      "-fno-zero-initialized-in-bss",
      "-fno-global-isel",
      "-mllvm",
      "-fast-isel=false",
    ],
    "plans.c",
  ], { cwd });
  Deno.writeTextFileSync(
    `${cwd}/plans.s`,
    assemblyForLinux(assembly) +
      exported.map((name) => `.globl ${prefix}${name}\n`).join(""),
  );
  capture([...compilerCommand("clang"), "-c", "plans.s"], { cwd });
  capture([
    ...compilerCommand("gcc"),
    "-no-pie",
    "-z",
    "noexecstack",
    "-o",
    "plans",
    "driver.c",
    "plans.o",
  ], { cwd });

  const { code, stdout, stderr } = await runCommand([
    ...emulator(),
    `${cwd}/plans`,
  ]);
  const ran = stdout.trimEnd().split("\n");
  const last = signatures[Number(ran.at(-1)!.replace(/\D+/, ""))];
  const problem = source.split("\n")[Number(stderr) - 1] ?? stderr;
  assertEquals(
    code,
    0,
    `${ran.at(-1)}: ${problem}\n${describeSignature(last)}`,
  );
  assertEquals(ran, names);
}

describe("planPortable", () => {
  for (const toolchain of TOOLCHAINS) {
    const { os, arch } = toolchain.platform;
    if (os === "linux" || arch !== host.arch) continue;
    it(`delivers every value under the convention of ${toolchain.name}`, () =>
      checkPlans(toolchain));
  }
});
