// Shared libraries for the architecture under test.
import { fixturePath } from "../../scripts/build_fixtures.ts";
import {
  type Compiler,
  compilerFor,
  compileShared,
} from "../../scripts/compile_c.ts";
import { isEmulated, tempDirectory } from "./machine.ts";

/** The path of the library built from native/fixtures/`name`.c. Needs no permission. */
export function fixture(name: string): string {
  return fixturePath(name, Deno.build.arch);
}

/** The command that runs `compiler` for the architecture under test. */
export function compilerCommand(compiler: Compiler = "gcc"): string[] {
  return compilerFor(compiler, Deno.build.arch, isEmulated());
}

/** Compiles C source text and returns the path of `lib<name>.so`, alone in a new directory. */
export function compileLibrary(
  source: string,
  { compiler = "gcc", flags = [], name = "test" }: {
    compiler?: Compiler;
    flags?: readonly string[];
    name?: string;
  } = {},
): string {
  const input = `${tempDirectory()}/${name}.c`;
  const output = `${tempDirectory()}/lib${name}.so`;
  Deno.writeTextFileSync(input, source);
  compileShared(compilerCommand(compiler), input, output, flags);
  return output;
}
