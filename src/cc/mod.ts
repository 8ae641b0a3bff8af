/**
 * Compiles C or C++ into a library that `dlopen` opens.
 *
 * @example
 * ```ts
 * import { dlopen } from "@holdfast/ffi";
 * import { compile } from "@holdfast/ffi/cc";
 *
 * using lib = dlopen(await compile("int twice(int x) { return 2 * x; }"), {
 *   twice: "int twice(int)",
 * });
 * console.log(lib.symbols.twice(21)); // 42
 * ```
 *
 * @module
 */

import { Site } from "../errors/site.ts";
import { system } from "../platform/system.ts";
import { buildLibrary, type Source } from "./build.ts";
import { askPkgConfig } from "./pkg_config.ts";

/**
 * Options of {@linkcode compile}.
 * @internal
 */
export interface CompileOptions {
  /** More arguments for the compiler, one in each string, such as `["-march=native", "-lz"]`. */
  readonly flags?: readonly string[];
  /** Packages whose flags pkg-config gives, such as `["zlib"]`. */
  readonly pkgConfig?: readonly string[];
  /** By default C, or C++ for a file whose name says so. */
  readonly language?: "c" | "c++";
}

const ACTION = "compile";
const CXX_FILE = /\.(cc|cpp|cxx|c\+\+|C|hh|hpp)$/;

/**
 * Gives the bytes of a shared library, optimised, that exports each function of
 * `source` that is not static. `source` is the text, or the URL of a file.
 *
 * The compiler is that of the variable `CC` (for C++, `CXX` comes first), or else gcc
 * or clang. If it fails, the promise rejects with its message. No file is left behind,
 * and nothing is cached.
 *
 * This needs `--allow-run` for the compiler. On Linux, that and `--allow-ffi` are enough.
 * Elsewhere it also needs to read and write the folder for temporary files.
 */
export async function compile(
  source: string | URL,
  options: CompileOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const { flags, pkgConfig, language } = checkedOptions(options);
  const input = checkedSource(source);
  const ask = (query: "--cflags" | "--libs"): string[] =>
    pkgConfig.length > 0 ? askPkgConfig(query, pkgConfig) : [];
  const isCxxFile = "path" in input && CXX_FILE.test(input.path);
  return await buildLibrary(input, {
    language: language ?? (isCxxFile ? "c++" : "c"),
    flags: [...ask("--cflags"), ...flags, ...ask("--libs")],
  });
}

function checkedSource(source: unknown): Source {
  const site = new Site(ACTION, "the source");
  // `import.meta.resolve` gives a URL as a string.
  if (typeof source === "string" && !/^file:\/\/\S*$/.test(source)) {
    if (!/^[^\s;#]+\.(c|cc|cpp|cxx|h)$/.test(source)) return { text: source };
    throw site.mismatch(
      source,
      "C text or a URL",
      "for a file, pass new URL(path, import.meta.url)",
    );
  }
  if (typeof source !== "string" && !(source instanceof URL)) {
    throw site.mismatch(source, "C text or a URL");
  }
  const url = new URL(source);
  if (url.protocol === "file:") return { path: system.pathOfUrl(url) };
  throw site.mismatch(url.href, "a file URL", "fetch it, and pass its text");
}

function checkedOptions(
  options: unknown,
): Required<Omit<CompileOptions, "language">> & CompileOptions {
  if (typeof options !== "object" || !options || Array.isArray(options)) {
    throw new Site(ACTION, "the options")
      .mismatch(options, "an object such as { flags: [] }");
  }
  const { flags = [], pkgConfig = [], language, ...rest } = options as Record<
    string,
    unknown
  >;
  for (const key of Object.keys(rest)) {
    throw new Site(ACTION, "each key")
      .mismatch(key, "one of flags, pkgConfig, language");
  }
  if (language !== undefined && language !== "c" && language !== "c++") {
    throw new Site(ACTION, "language").mismatch(language, '"c" or "c++"');
  }
  return {
    flags: checkedWords(flags, "flags"),
    pkgConfig: checkedWords(pkgConfig, "pkgConfig"),
    language,
  };
}

function checkedWords(words: unknown, name: string): string[] {
  const isWord = (word: unknown): boolean =>
    typeof word === "string" && !word.includes("\0");
  if (Array.isArray(words) && Array.from(words).every(isWord)) return words;
  throw new Site(ACTION, name)
    .mismatch(words, "an array of strings", "give each argument by itself");
}
