import type { Initialiser, LibrarySymbol, Omission } from "../model.ts";
import type { Context } from "./context.ts";

/** What became of the macros and inline functions. */
export interface Translated {
  readonly symbols: readonly LibrarySymbol[];
  readonly initialisers: readonly Initialiser[];
  readonly omissions: readonly Omission[];
}

/** Translates what it can of `omitted`, and gives back the rest. */
export function translate(
  omitted: readonly Omission[],
  _context: Context,
): Translated {
  return { symbols: [], initialisers: [], omissions: omitted };
}
