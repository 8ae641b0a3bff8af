import { BindgenError } from "./error.ts";
import { isSystemLibrary } from "./read/system_headers.ts";

/** How to compile against some packages, and what to open. */
export interface PackageFlags {
  readonly clangArguments: readonly string[];
  /** Bare names or paths, in the linker's order, but with the C library's parts last. */
  readonly libraries: readonly string[];
  /** The folders that the libraries are in, other than the system's. */
  readonly searchPaths: readonly string[];
}

/** Asks pkg-config about each package in turn, so that the first one's library leads. */
export function queryPackages(packages: readonly string[]): PackageFlags {
  if (packages.length === 0) {
    return { clangArguments: [], libraries: [], searchPaths: [] };
  }
  const linker = packages.flatMap((name) => pkgConfig("--libs", [name]))
    .join("\0").replace(/(?<=^|\0)(-[lL])\0/g, "$1").split("\0");
  const matching = (pattern: RegExp): string[] => [
    ...new Set(linker.flatMap((flag) => pattern.exec(flag)?.[1] ?? [])),
  ];
  const libraries = matching(
    /^(?:-l:?|(?=[^-].*\.(?:so[.\d]*|dylib|dll)$))(.+)/s,
  );
  return {
    clangArguments: pkgConfig("--cflags", packages),
    libraries: [
      ...libraries.filter((name) => !isSystemLibrary(name)),
      ...libraries.filter(isSystemLibrary),
    ],
    searchPaths: matching(/^-L(.+)/s),
  };
}

function pkgConfig(query: string, packages: readonly string[]): string[] {
  const refuse = (reason: string): BindgenError =>
    new BindgenError(
      `Cannot ask pkg-config about ${packages.join(" and ")}: ${reason}`,
    );
  let output: Deno.CommandOutput;
  try {
    output = new Deno.Command("pkg-config", {
      args: [query, "--", ...packages],
    }).outputSync();
  } catch (error) {
    throw refuse(
      error instanceof Deno.errors.NotCapable
        ? `run with --allow-run=pkg-config (${error.message})`
        : error instanceof Deno.errors.NotFound
        ? "it is not installed; install it, or give --library, and the compiler's flags after --"
        : (error as Error).message,
    );
  }
  const decoder = new TextDecoder();
  if (output.success) return splitWords(decoder.decode(output.stdout));
  throw refuse(
    `install the development package, or find its name with pkg-config --list-all. It says:\n${
      decoder.decode(output.stderr).trimEnd()
    }`,
  );
}

/** Pkg-config writes for a shell, with a backslash before each special character. */
function splitWords(text: string): string[] {
  return (text.match(/(?:\\.|\S)+/gs) ?? [])
    .map((word) => word.replace(/\\(.)/gs, "$1"));
}
