import { checkUnwindable } from "../call/plan.ts";
import { checkedFlag, checkKeys } from "../call/flags.ts";
import { Site } from "../errors/site.ts";
import { checkDeno } from "../platform/deno_version.ts";
import { published } from "../types/descriptor.ts";
import type {
  Library,
  LibraryName,
  LibraryOptions,
  NamedTypes,
  SymbolTable,
} from "./api.ts";
import { dynamicCaller } from "./dynamic_call.ts";
import { Entries, indexOf } from "./entries.ts";
import { OpenLibrary } from "./open_library.ts";
import { makeSymbols } from "./symbols.ts";
import { variantMaker } from "./variant.ts";
import { isTable, withoutStrayKeys } from "../types/keys.ts";

const ACTION = "open a library";

/**
 * Opens a library and declares its symbols.
 *
 * @example
 * ```ts
 * import { c, dlopen } from "@holdfast/ffi";
 *
 * using libm = dlopen("m", {
 *   frexp: { parameters: [c.double, c.ptr(c.int)], result: c.double },
 * });
 * const exponent = c.int.holder();
 * console.log(libm.symbols.frexp(8, exponent), exponent.value); // 0.5 4
 * ```
 *
 * @param library A path, a file URL, a bare name such as `"z"`, the bytes of the
 * library's file, or one for each system.
 * @param symbols The functions and variables, by their JS names.
 * @throws If the library or any symbol that is not optional is missing, or a
 * function cannot be called correctly on this platform.
 */
export function dlopen<
  const Table extends SymbolTable = Record<never, never>,
  Types extends NamedTypes = Record<never, never>,
>(
  library: LibraryName,
  symbols?: Table,
  options: LibraryOptions<Types> = {},
): Library<Table, Types> {
  checkDeno();
  options = withoutStrayKeys(options);
  checkOptions(options);
  // Any other look at a table with an index would make it define all of its properties.
  const table = indexOf(symbols)
    ? symbols!
    : checkedObject(symbols ?? {}, "the symbols");
  const entries = new Entries(table, options);
  const open = new OpenLibrary(library, options);
  const close = (): void => open.close();
  try {
    return published({
      symbols: makeSymbols(open, entries, options.allowMissing === true),
      call: dynamicCaller(open, options.types ?? {}),
      variant: variantMaker(open, entries, options),
      close,
      [Symbol.dispose]: close,
    });
  } catch (error) {
    close();
    throw error;
  }
}

function checkedObject(value: unknown, subject: string): object {
  if (isTable(value)) return value;
  throw new Site(ACTION, subject).mismatch(value, "an object");
}

function checkOptions(options: LibraryOptions): void {
  const known = [
    "searchPaths",
    "alongside",
    "types",
    "portable",
    "allowMissing",
    "global",
    "deepBind",
    "unwind",
  ];
  checkKeys(checkedObject(options, "the options"), known, ACTION);
  const {
    searchPaths = [],
    alongside = [],
    types = {},
    portable,
    allowMissing,
  } = options;
  for (const [key, list] of Object.entries({ searchPaths, alongside })) {
    if (Array.isArray(list)) continue;
    throw new Site(ACTION, key).mismatch(list, "an array");
  }
  checkedObject(types, "types");
  checkedFlag(portable, ACTION, "portable");
  if (checkedFlag(options.unwind, ACTION, "unwind")) {
    checkUnwindable({
      action: ACTION,
      exported: true,
      portable: portable === true,
    });
  }
  checkedFlag(allowMissing, ACTION, "allowMissing");
  checkedFlag(options.global, ACTION, "global");
  checkedFlag(options.deepBind, ACTION, "deepBind");
}
