import type { Cursor } from "../clang/tree.ts";
import type { LibrarySymbol } from "../model.ts";
import type { Comments } from "../read/comments.ts";
import type { Macros } from "../read/macros.ts";
import type { Source } from "../read/source.ts";
import type { TypeReader } from "../read/types.ts";

/** What the translator needs of a header that is being read. */
export interface Context {
  readonly source: Source;
  /** The header's top-level nodes. */
  readonly cursors: readonly Cursor[];
  /** Every declaration of each function and variable, in scope or not. */
  readonly objects: ReadonlyMap<string, readonly Cursor[]>;
  readonly macros: Macros;
  readonly comments: Comments;
  readonly types: TypeReader;
  /** The library's functions and variables that have been read. */
  readonly symbols: ReadonlyMap<string, LibrarySymbol>;
  /** The platform that imports the module lays out its structs. */
  readonly anyPlatform: boolean;
  /** Adds one of `objects` to `symbols`, if the library exports it. */
  readObject(name: string): void;
  /** With `--compile`, the symbol for one of `objects` that the header defines. */
  compiled(name: string): LibrarySymbol | undefined;
}
