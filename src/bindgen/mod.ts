/**
 * Generates a module of descriptors from a C header, in three stages: libclang
 * parses it (`clang/`), its declarations become a model (`read/`), and the
 * model becomes checked descriptors and their code (`emit/`).
 *
 * @module
 */

import { loadLibclang } from "./clang/load.ts";
import { type Bindings, emitModule } from "./emit/module.ts";
import { BindgenError } from "./error.ts";
import { readHeader } from "./read/header.ts";
import { Source } from "./read/source.ts";

export { BindgenError, type Bindings };

/** What to generate. */
export interface BindgenOptions {
  /** A path, or a name on clang's include path. */
  readonly header: string;
  /** What the module's `open()` opens by default. */
  readonly library: string;
  /** Bind the declarations with these names, from any header, and no others. */
  readonly include?: readonly RegExp[];
  /** Also bind the headers whose paths match. */
  readonly includeHeaders?: readonly RegExp[];
  /** The specifier by which the module imports Holdfast. */
  readonly specifier?: string;
  /** Libclang's file or directory. */
  readonly libclang?: string;
  /** Passed to clang, such as `-I` and `-D`. */
  readonly clangArguments?: readonly string[];
}

/**
 * Generates the bindings of a header.
 *
 * @throws {BindgenError} If the header cannot be bound correctly.
 */
export function generateBindings(
  {
    header,
    library,
    include = [],
    includeHeaders = [],
    specifier = "@holdfast/ffi",
    libclang,
    clangArguments = [],
  }: BindgenOptions,
): Bindings {
  loadLibclang(libclang);
  const model = readHeader(new Source(header, clangArguments), {
    names: include,
    headers: includeHeaders,
  });
  if (include.length > 0 && Object.values(model).every((all) => !all.length)) {
    throw new BindgenError(
      `Cannot find a declaration in ${header} whose name matches ${
        include.join(" or ")
      }; to select headers by path, use --include-header`,
    );
  }
  const name = header.replace(/^.*[/\\]/s, "");
  return emitModule(model, { header: name, library, specifier });
}
