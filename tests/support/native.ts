// Shared libraries for the architecture under test.
import { fixturePath } from "../../scripts/build_fixtures.ts";
import {
  type Compiler,
  compilerFor,
  compilersOf,
  compileShared,
  libraryFileName,
} from "../../scripts/compile_c.ts";
import { compileDll } from "../../scripts/compile_dll.ts";
import { isEmulated, tempDirectory } from "./machine.ts";

/** The C compilers of the system under test, its usual one first. */
export const COMPILERS: readonly Compiler[] = compilersOf(Deno.build.os);

/** The path of the library built from native/fixtures/`name`.c. Needs no permission. */
export function fixture(name: string): string {
  return fixturePath(name, Deno.build.arch);
}

/** The command that runs `compiler` for the architecture under test. */
export function compilerCommand(compiler: Compiler = COMPILERS[0]): string[] {
  return compilerFor(compiler, Deno.build.arch, isEmulated());
}

/** Compiles C source text and returns the path of the library `name`, alone in a new directory. */
export function compileLibrary(
  source: string,
  { compiler = COMPILERS[0], flags = [], name = "test" }: {
    compiler?: Compiler;
    flags?: readonly string[];
    name?: string;
  } = {},
): string {
  const input = `${tempDirectory()}/${name}.c`;
  const output = `${tempDirectory()}/${libraryFileName(name)}`;
  Deno.writeTextFileSync(input, source);
  if (Deno.build.os === "windows") compileDll(compiler, input, output, flags);
  else compileShared(compilerCommand(compiler), input, output, flags);
  return output;
}
