/**
 * Builds a shared library, and gives its bytes. The same input gives the same bytes.
 *
 * @module
 */

import { tools } from "../platform/tools.ts";
import { findCompiler, type Language, type Outcome, run } from "./compiler.ts";
import { CompileError, notCapable } from "./error.ts";

/** What to compile. */
export type Source = { readonly text: string } | { readonly path: string };

/** How to compile it. */
export interface Build {
  readonly language: Language;
  /** They come after ours, and so override them. */
  readonly flags: readonly string[];
  /** A function that no library has is then an error only if it is called. */
  readonly lazy?: boolean;
}

/** Compiles `source`, or throws the compiler's message. */
export async function buildLibrary(
  source: Source,
  { language, flags, lazy = false }: Build,
): Promise<Uint8Array<ArrayBuffer>> {
  const { command, target } = await findCompiler(language);
  const { options, libraries } = flagsFor(target, language, lazy);
  const input = "text" in source ? "-" : source.path;
  const compileTo = (output: string): Promise<Outcome> =>
    run(command, [
      ...["-shared", "-O2", "-pipe", ...options],
      // C would guess that the result is an int, and cut a pointer in half.
      ...language === "c" ? ["-Werror=implicit-function-declaration"] : [],
      ...["-x", language, input, "-x", "none"],
      ...[...flags, ...libraries, "-o", output],
    ], "text" in source ? source.text : undefined);
  const check = ({ success, message }: Outcome): void => {
    if (success) return;
    const what = "path" in source ? source.path : "the source";
    throw new CompileError(
      `Cannot compile ${what}. ${command[0]} says:\n${message}`,
    );
  };

  // A file with no name goes with the process, however that ends.
  using file = /linux/.test(target) ? tools.anonymousFile?.() : undefined;
  if (file !== undefined) {
    const outcome = await compileTo(file.path), bytes = file.read();
    if (outcome.success && bytes.length > 0) return bytes;
    // Some linkers want to make a file beside their output.
    if (!outcome.message.includes(file.path)) check(outcome);
  }
  using folder = temporaryFolder();
  const output = `${folder.path}/library.${
    /linux/.test(target) ? "so" : "dll"
  }`;
  check(await compileTo(output));
  try {
    return Deno.readFileSync(output);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) {
      throw notCapable("read the compiled library", "--allow-read", error);
    }
    throw new CompileError(
      `Cannot compile: ${command[0]} made no library; check the flags`,
      { cause: error },
    );
  }
}

/** What the preprocessor makes of C text, under the options that it is built with. */
export async function preprocess(
  text: string,
  flags: readonly string[],
): Promise<string> {
  const { command, target } = await findCompiler("c");
  const { options } = flagsFor(target, "c", false);
  const { success, output, message } = await run(
    command,
    ["-E", "-P", "-O2", ...options, "-x", "c", "-", "-x", "none", ...flags],
    text,
  );
  if (success) return output;
  throw new CompileError(
    `Cannot compile the source. ${command[0]} says:\n${message}`,
  );
}

function flagsFor(
  target: string,
  language: Language,
  lazy: boolean,
): { options: string[]; libraries: string[] } {
  const cxx = (library: string): string[] => language === "c" ? [] : [library];
  if (/apple|darwin/.test(target)) {
    return {
      options: [
        "-Wl,-install_name,library.dylib",
        ...lazy ? ["-Wl,-undefined,dynamic_lookup"] : [],
      ],
      libraries: cxx("-lc++"),
    };
  }
  if (/msvc/.test(target)) {
    // Only in its mode for MinGW does lld export what has no `dllexport`.
    return {
      options: ["-fuse-ld=lld", "-Wl,-lldmingw,-export-all-symbols,-Brepro"],
      libraries: [],
    };
  }
  if (/mingw|windows/.test(target)) {
    return {
      options: [
        "-Wl,--export-all-symbols,--no-insert-timestamp,--disable-auto-image-base",
        "-static-libgcc",
      ],
      // MinGW's own DLLs are not on the PATH of those who only run the program.
      libraries: cxx("-l:libstdc++.a"),
    };
  }
  return {
    // Without -Bsymbolic, a function named like one of libc's would call that one.
    // With -z now, a missing function fails the opening instead of ending the process.
    options: ["-fPIC", "-Wl,-Bsymbolic", lazy ? "-Wl,-z,lazy" : "-Wl,-z,now"],
    libraries: [...cxx("-lstdc++"), "-lm"],
  };
}

/** A private folder, which is removed on dispose or else when the script exits. */
function temporaryFolder(): Disposable & { readonly path: string } {
  let path: string;
  try {
    path = Deno.makeTempDirSync({ prefix: "holdfast-cc-" });
  } catch (error) {
    if (!(error instanceof Deno.errors.NotCapable)) throw error;
    throw notCapable("make a folder to compile in", "--allow-write", error);
  }
  const remove = (): void => {
    removeEventListener("unload", remove);
    Deno.removeSync(path, { recursive: true });
  };
  addEventListener("unload", remove);
  return { path, [Symbol.dispose]: remove };
}
