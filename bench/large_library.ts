/**
 * A library of many functions, and its table written in two ways.
 *
 * @module
 */

import { compileLibrary } from "../tests/support/native.ts";

/** The number of functions. Each returns its own number. */
export const FUNCTIONS = 1000;

const numbers = Array.from({ length: FUNCTIONS }, (_, i): number => i);

function prototype(i: number): string {
  return `int function_${i}(const char *text, int flags, size_t size)`;
}

function tableOf<Entry>(entry: (i: number) => Entry): Record<string, Entry> {
  return Object.fromEntries(numbers.map((i) => [`function_${i}`, entry(i)]));
}

/** The path of the library. */
export const LARGE_LIBRARY: string = compileLibrary(
  [
    "#include <stddef.h>",
    ...numbers.map((i): string => `${prototype(i)} { return ${i}; }`),
  ].join("\n"),
  { flags: ["-O0", "-w"] },
);

/** Its table, as `Deno.dlopen` takes it. */
export const DENO_TABLE = tableOf(() =>
  ({ parameters: ["pointer", "i32", "usize"], result: "i32" }) as const
);

/** Its table of prototypes. */
export const PROTOTYPES: Record<string, string> = tableOf(prototype);
