// Compiles C into shared libraries, for this machine or for an emulated one.
import { capture } from "./project.ts";

/** A processor, as Deno names it. */
export type Arch = typeof Deno.build.arch;

/** The C compilers that the suite uses. */
export type Compiler = "gcc" | "clang";

/** The command that runs `compiler` for `arch`; `cross` if that is not the machine's own. */
export function compilerFor(
  compiler: Compiler,
  arch: Arch,
  cross: boolean,
): string[] {
  if (!cross) return [compiler];
  return compiler === "gcc"
    ? [`${arch}-linux-gnu-gcc`]
    : ["clang", `--target=${arch}-linux-gnu`];
}

/** Builds `output` from `source`. It appears whole or not at all, so builds may race. */
export function compileShared(
  compiler: string[],
  source: string,
  output: string,
  flags: readonly string[],
): void {
  const partial = `${output}.${crypto.randomUUID()}`;
  capture([
    ...compiler,
    "-shared",
    "-fPIC",
    "-O2",
    "-pthread",
    "-o",
    partial,
    source,
    ...flags,
    "-lm",
  ]);
  Deno.renameSync(partial, output);
}
