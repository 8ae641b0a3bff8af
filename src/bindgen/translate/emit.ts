import type { Definitions } from "../emit/definitions.ts";
import type { Names } from "../emit/names.ts";
import type { Item } from "../emit/printer.ts";
import type { Initialiser, LibrarySymbol } from "../model.ts";

/** Writes the translated macros and inline functions of one module. */
export class Inlines {
  constructor(readonly definitions: Definitions, readonly names: Names) {}

  /** What a symbol's entry has beyond its types. Call it for each bound symbol, in order. */
  members(_symbol: LibrarySymbol): { values: Item[]; types: Item[] } {
    return { values: [], types: [] };
  }

  /** The top-level statements that go with the entries. */
  statements(_initialisers: readonly Initialiser[]): string[][] {
    return [];
  }
}
