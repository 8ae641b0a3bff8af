import { askPkgConfig } from "../cc/pkg_config.ts";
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

function pkgConfig(
  query: "--cflags" | "--libs",
  packages: readonly string[],
): string[] {
  try {
    const otherwise = "give --library, and the compiler's flags after --";
    return askPkgConfig(query, packages, otherwise);
  } catch (error) {
    throw new BindgenError((error as Error).message, { cause: error });
  }
}
