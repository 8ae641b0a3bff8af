/**
 * Generates a module of descriptors from a C header, in three stages: libclang
 * parses it (`clang/`), its declarations become a model (`read/`), and the
 * model becomes checked descriptors and their code (`emit/`).
 *
 * @module
 */

import { loadLibclang } from "./clang/load.ts";
import { readDefinitions } from "./compile/definitions.ts";
import { compileHeader } from "./compile/mod.ts";
import { type Bindings, emitModule } from "./emit/module.ts";
import { BindgenError } from "./error.ts";
import { without } from "./exclude.ts";
import { queryPackages } from "./pkg_config.ts";
import { forAnyPlatform } from "./portable/mod.ts";
import { readHeader } from "./read/header.ts";
import { Source } from "./read/source.ts";

export { BindgenError, type Bindings };

/** What to generate. */
export interface BindgenOptions {
  /** Each is a path, or a name on clang's include path. */
  readonly headers: readonly string[];
  /** What the module's `open()` opens by default; else the first package's library. */
  readonly library?: string;
  /** Pkg-config's names for the packages that give the flags and libraries. */
  readonly packages?: readonly string[];
  /** Sizes and offsets read as numbers. */
  readonly numbers?: boolean;
  /** The module opens on every platform. */
  readonly anyPlatform?: boolean;
  /** What the headers define is compiled into a library that the module carries. */
  readonly compile?: boolean;
  /** Bind the declarations with these names, from any header, and no others. */
  readonly include?: readonly RegExp[];
  /** Also bind the headers whose paths match. */
  readonly includeHeaders?: readonly RegExp[];
  /** Leave out the declarations with these names; a type becomes opaque. */
  readonly exclude?: readonly RegExp[];
  /** The specifier by which the module imports Holdfast. */
  readonly specifier?: string;
  /** Write JavaScript, whose types go in the file of this name beside it. */
  readonly declarationFile?: string;
  /** Libclang's file or directory. */
  readonly libclang?: string;
  /** Passed to clang, such as `-I` and `-D`. */
  readonly clangArguments?: readonly string[];
  /** Is told of each step as it starts. */
  readonly onProgress?: (step: string) => void;
}

/**
 * Generates one module from some headers.
 *
 * @throws {BindgenError} If the header cannot be bound correctly.
 */
export async function generateBindings(
  {
    headers,
    library,
    packages = [],
    numbers,
    anyPlatform,
    compile,
    exclude = [],
    include = [],
    includeHeaders = [],
    specifier = "@holdfast/ffi",
    declarationFile,
    libclang,
    clangArguments = [],
    onProgress,
  }: BindgenOptions,
): Promise<Bindings> {
  const flags = queryPackages(packages);
  const libraries = [
    ...new Set([...library ? [library] : [], ...flags.libraries]),
  ];
  if (libraries.length === 0 && !compile) {
    throw new BindgenError(
      `Cannot tell which library to open: pkg-config names none for ${
        packages.join(" and ")
      }; add --library`,
    );
  }
  loadLibclang(libclang);
  const args = [...flags.clangArguments, ...clangArguments];
  const source = new Source(headers, args);
  const definitions = compile ? readDefinitions(source) : undefined;
  const options = {
    definitions,
    names: include,
    headers: includeHeaders,
    libraries,
    numbers,
    anyPlatform,
    onProgress,
  };
  const model = without(readHeader(source, options), exclude);
  const { types, constants, symbols, initialisers, omissions, foreign } = model;
  const isEmpty = [types, constants, symbols, initialisers, omissions]
    .every(({ length }) => length === 0);
  if (include.length > 0 && isEmpty) {
    throw new BindgenError(
      `Cannot find a declaration in ${
        headers.join(" or ")
      } whose name matches ${
        include.join(" or ")
      }; to select headers by path, use --include-header`,
    );
  }
  const portable = anyPlatform
    ? forAnyPlatform(model, headers, args, options)
    : undefined;
  if (compile) onProgress?.("Compiling");
  const built = definitions && await compileHeader(model, {
    directives: source.directives,
    definitions,
    clangArguments: args,
    libraries,
    searchPaths: flags.searchPaths,
  });
  onProgress?.("Checking layouts and writing");
  const bindings = emitModule((portable ?? built)?.header ?? model, {
    header: headers.map((path) => path.replace(/^.*[/\\]/s, "")).join(", "),
    lists: { searchPaths: flags.searchPaths, alongside: libraries.slice(1) },
    library: libraries[0],
    compiled: built?.compiled,
    specifier,
    declarationFile,
    compared: portable?.compared,
  });
  const notes = [
    ...portable?.notes ?? [],
    ...noteOn(foreign),
    ...bindings.notes,
  ];
  return { ...bindings, notes };
}

function noteOn(foreign: readonly string[]): string[] {
  return foreign.length === 0 ? [] : [
    `to bind what seems to be another library's, name its header too: ${
      foreign.join(", ")
    }`,
  ];
}
