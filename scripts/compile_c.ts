// Compiles C into shared libraries, for this machine or for an emulated one.
import { windowsCompiler } from "./compile_dll.ts";
import { capture } from "./project.ts";

/** A processor, as Deno names it. */
export type Arch = typeof Deno.build.arch;

/** An operating system, as Deno names it. */
export type Os = typeof Deno.build.os;

/** The C compilers that the suite uses. On Windows gcc is MinGW's, and clang follows Microsoft's. */
export type Compiler = "gcc" | "clang";

/** The compilers that a system has, its usual one first. */
export function compilersOf(os: Os): Compiler[] {
  return os === "darwin" ? ["clang"] : ["gcc", "clang"];
}

/** The file name of the shared library `name`. */
export function libraryFileName(name: string, os: Os = Deno.build.os): string {
  if (os === "windows") return `${name}.dll`;
  return `lib${name}.${os === "darwin" ? "dylib" : "so"}`;
}

/** The command that runs `compiler` for `arch`; `cross` if that is not the machine's own. */
export function compilerFor(
  compiler: Compiler,
  arch: Arch,
  cross: boolean,
): string[] {
  if (Deno.build.os === "windows") return windowsCompiler(compiler);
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
    // Else a dylib would go by the name of the partial file.
    ...Deno.build.os === "darwin" ? ["-install_name", output] : [],
  ]);
  Deno.renameSync(partial, output);
}
