/**
 * The C that comes before and after the headers, and makes a library of them.
 *
 * @module
 */

import type { Definition } from "../model.ts";

/** Keeps the time and the headers' folder out of the library's bytes. */
export const PRELUDE = `#undef __FILE__
#ifdef __FILE_NAME__
#define __FILE__ __FILE_NAME__
#else
#define __FILE__ "<header>"
#endif
#undef __DATE__
#define __DATE__ "Jan  1 1970"
#undef __TIME__
#define __TIME__ "00:00:00"
#undef __TIMESTAMP__
#define __TIMESTAMP__ "Thu Jan  1 00:00:00 1970"
`;

/** The message of the assertion that compares a type with libclang's. */
export const OTHER_TYPE = "it has another type there than in libclang";

/** The symbol of a definition. Its own name may also be one of the real library's. */
export function exportedName(name: string): string {
  return `holdfast_compiled_${name}`;
}

/** The lines that could export a definition, best first. */
export function waysToExport(definition: Definition): string[] {
  const call = forwarder(definition);
  if (call === undefined) return [alias(definition)];
  // Clang accepts an alias of a function that it never emits, and exports nothing.
  return definition.isOnlyInlined ? [call] : [alias(definition), call];
}

/** Exports the definition itself, so that C and JS see one address. */
function alias({ name, label, type }: Definition): string {
  return `${typeCheck(name, type)} extern __typeof__(${name}) ${
    exportedName(name)
  } __attribute__((alias("${label}"), visibility("default")));`;
}

/**
 * Exports a function that calls the definition. GNU's `extern inline` can have no
 * alias, and on macOS nothing can.
 */
function forwarder(
  { name, type, parameters }: Definition,
): string | undefined {
  if (parameters === undefined) return undefined;
  const types = parameters.map((each) => `__typeof__(${each})`);
  const call = (argument: (type: string, i: number) => string): string =>
    `${name}(${types.map(argument).join(", ")})`;
  const list = types.map((each, i) => `${each} holdfast_${i}`).join(", ");
  return [
    typeCheck(name, type),
    `__attribute__((flatten, visibility("default")))`,
    `__typeof__(${call((each) => `*(${each} *) 0`)})`,
    `${exportedName(name)}(${list || "void"})`,
    `{ return ${call((_, i) => `holdfast_${i}`)}; }`,
  ].join(" ");
}

/** C99 emits an `inline` function only in a file that also declares it `extern`. */
export function externalDeclaration({ name }: Definition): string {
  return `extern __typeof__(${name}) ${name};`;
}

/** The compiler and libclang define different macros, and may take different branches. */
function typeCheck(name: string, type: string | undefined): string {
  return type === undefined
    ? ""
    : `_Static_assert(__builtin_types_compatible_p(__typeof__(${name}), ${type}), "${OTHER_TYPE}");`;
}

/**
 * Leaves `imports` for `open()` to fill in, through `holdfast_link`. The loader would
 * find them only in a library that was opened globally, and then in the first such.
 * The headers' macros are still in force, so this includes nothing, and prefixes its names.
 */
export function importing(imports: readonly string[]): string {
  if (imports.length === 0) return "";
  return `${imports.map((name) => `__asm__(".weak ${name}");`).join("\n")}
extern char __ehdr_start[] __attribute__((visibility("hidden")));
extern unsigned long holdfast_dynamic[] __asm__("_DYNAMIC") __attribute__((visibility("hidden")));

/* An entry of ELF's dynamic section, or 0. */
static unsigned long holdfast_entry(unsigned long h_tag) {
  unsigned long *h_at = holdfast_dynamic;
  while (h_at[0] != 0 && h_at[0] != h_tag) h_at += 2;
  return h_at[0] == 0 ? 0 : h_at[1];
}

/* glibc has added the library's base to these entries, and musl has not. */
static char *holdfast_table(unsigned long h_tag) {
  unsigned long h_at = holdfast_entry(h_tag);
  return h_at < (unsigned long) __ehdr_start ? __ehdr_start + h_at : (char *) h_at;
}

/* Redoes the relocations that name a symbol. Each has a place, a symbol's index and an addend. */
static void holdfast_relocate(unsigned long h_tag, unsigned long h_size_tag, const char *h_name, unsigned long h_address) {
  unsigned long *h_at = (unsigned long *) holdfast_table(h_tag);
  unsigned long *h_end = h_at + holdfast_entry(h_size_tag) / 8;
  for (; h_at < h_end; h_at += 3) {
    char *h_symbol = holdfast_table(6 /* DT_SYMTAB */) + 24 * (h_at[1] >> 32);
    char *h_found = holdfast_table(5 /* DT_STRTAB */) + *(unsigned *) h_symbol;
    if ((h_symbol[4] & 15) == 6 /* STT_TLS */ || __builtin_strcmp(h_found, h_name) != 0) continue;
    *(unsigned long *) (__ehdr_start + h_at[0]) = h_address + h_at[2];
  }
}

__attribute__((visibility("default"))) void holdfast_link(const char *h_name, unsigned long h_address) {
  holdfast_relocate(7 /* DT_RELA */, 8 /* DT_RELASZ */, h_name, h_address);
  holdfast_relocate(23 /* DT_JMPREL */, 2 /* DT_PLTRELSZ */, h_name, h_address);
}
`;
}
