/**
 * The C library's headers give some functions a symbol that is not their name. The
 * symbol of that name is then an older or different function, or does not exist.
 *
 * @module
 */

import { host } from "../abi/platform.ts";

/** What tells two forms of one function apart. */
export interface FunctionForm {
  /** The representation of its result. */
  readonly result: string;
  /** Its first parameter's type, as C spells it. */
  readonly first: string;
}

/** The rules of one system: the names, and the symbol, in which `$&` is the name. */
type Renames = readonly (readonly [
  names: RegExp,
  symbol: string,
  appliesTo?: (form: FunctionForm) => boolean,
])[];

const RENAMES: Readonly<Record<string, Renames>> = {
  linux: [
    // These two have a GNU form as well, which keeps the plain name.
    [
      /^strerror_r$/,
      "__xpg_$&",
      ({ result }) => result === "i32",
    ],
    [
      /^basename$/,
      "__xpg_$&",
      ({ first }) => first === "char *",
    ],
    [/^sigpause$/, "__xpg_$&"],
    [/^v?[fs]?w?scanf$/, "__isoc99_$&"],
    [/^(?:res_(?:init|ninit|nclose|randomid)|sigsetjmp)$/, "__$&"],
    [/^ntp_gettime$/, "ntp_gettimex"],
    [/^pthread_yield$/, "sched_yield"],
    [/^(pthread_mutex(?:_consistent|attr_[gs]etrobust))_np$/, "$1"],
  ],
  darwin: [
    // Only Intel Macs have these symbols; the plain ones use 32-bit inode numbers.
    [
      /^(?:[fl]?stat|fstatat|f?statfs|getfsstat|getmntinfo|(?:open|fdopen|read|rewind|seek|tell|scan)dir|readdir_r|alphasort|glob|n?ftw|fts_(?:open|read|children|set|close))$/,
      "$&$$INODE64",
    ],
    [/^realpath$/, "$&$$DARWIN_EXTSN"],
  ],
};

/**
 * The symbol that the C library's headers give the function `name`, if it is another.
 * Without a form, only the rules that hold for every form apply.
 */
export function headerSymbol(
  name: string,
  form?: FunctionForm,
  os: string = host.os,
): string | undefined {
  for (const [names, symbol, appliesTo] of RENAMES[os] ?? []) {
    if (names.test(name) && (!appliesTo || form && appliesTo(form))) {
      return name.replace(names, symbol);
    }
  }
}

/** glibc links these into each program, from libc_nonshared.a. Each calls an exported function. */
const LINKED_STATICALLY = new Map([
  ["atexit", "int __cxa_atexit(void (*)(void *), void *argument, void *dso)"],
  ["at_quick_exit", "int __cxa_at_quick_exit(void (*)(void *), void *dso)"],
  [
    "pthread_atfork",
    "int __register_atfork(void (*)(void), void (*)(void), void (*)(void), void *dso)",
  ],
]);

/** What to do about a function that glibc declares but does not export, if `name` is one. */
export function adviceOnUnexported(name: string): string | undefined {
  const prototype = host.os === "linux" && LINKED_STATICALLY.get(name);
  return prototype
    ? `glibc has ${name} only in libc_nonshared.a, which cannot be loaded; declare "${prototype}" and pass null for dso`
    : undefined;
}
