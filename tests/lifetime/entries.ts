// The tables of native/fixtures/lifetime.c, and text whose release can be seen.
import { c, dlopen, Pointer } from "../../mod.ts";
import { fixture, posixName } from "../support/mod.ts";
import { letters, Outer, Unary } from "./support.ts";

export const Chars = c.ptr(c.char);
export const Entry = c.struct("Entry", { key: c.int, text: Chars });
export const Shelf = c.struct("Shelf", {
  entries: c.ptr(Entry),
  next: c.ptr(() => Shelf),
});
export const Hook = c.struct("Hook", { f: Unary });
const Visitor = c.fn({ parameters: [c.ptr(Entry)], result: c.void });

const types = { Entry, Hook, Outer, Shelf, unary: Unary, visitor: Visitor };

const slow = <const Text extends string>(prototype: Text) =>
  ({ prototype, nonblocking: true }) as const;

/** The functions on tables, from a library that stays open. */
export function openEntries(portable: boolean) {
  return dlopen(fixture("lifetime"), {
    swap_entries: "void swap_entries(Entry *, int, int)",
    reverse_entries: "void reverse_entries(Entry *, int)",
    copy_entry: "void copy_entry(Entry *, int, int)",
    advance_entry: "void advance_entry(Entry *, int)",
    erase_entry: "void erase_entry(Entry *, int)",
    entry_at: "Entry *entry_at(Entry *, int)",
    text_at: "char *text_at(Entry *, int)",
    sum_entries: "uint32_t sum_entries(Entry *, int)",
    visit_entry: "void visit_entry(Entry *, int, visitor)",
    slow_visit_entry: slow("void visit_entry(Entry *, int, visitor)"),
    visit_shelf: "void visit_shelf(Shelf *, int, visitor)",
    remember_entry: "void remember_entry(Entry *)",
    remembered_entry: "Entry *remembered_entry(void)",
    visit_remembered: "void visit_remembered(visitor)",
    sum_entry_after: "uint32_t sum_entry_after(Entry *, unary)",
    slow_sum_entry: slow("uint32_t slow_sum_entry(int *, Entry *)"),
    run_hook_after: "int run_hook_after(Hook *, unary)",
    set_listener: "void set_listener(unary)",
    sum_bytes_after_listener:
      "uint32_t sum_bytes_after_listener(void *, size_t)",
    text_after: "const char *text_after(const char *, unary)",
    sum_texts: "uint32_t sum_texts(const char *, const char *)",
    head_id: "int head_id(Outer *)",
    slow_head_id: slow("int head_id(Outer *)"),
  }, { types, portable }).symbols;
}

export const { calloc, free, strdup } = dlopen("c", {
  calloc: "void *calloc(size_t, size_t)",
  free: "void free(void *)",
  strdup: {
    prototype: "char *strdup(const char *)",
    name: posixName("strdup"),
  },
}).symbols;

/** `count` entries in C's memory. */
export function borrowedEntries(count: number): Pointer<typeof Entry> {
  return calloc(count, Entry.size)!.cast(Entry);
}

/** A pointer to the memory that a string field makes for `text`. */
export function copyOf(text: string): Pointer<typeof c.char> {
  return c.string.holder(text).cast(Chars).value!;
}

/** 256 entries that fill one page, within which moves are followed. They are never freed. */
export function pageOfEntries(): Pointer<typeof Entry> {
  const { address } = calloc(2, 4096)!;
  return Pointer.from(address + 4095n & ~4095n)!.cast(Entry);
}

/** An owned copy of `letters(letter)`, whose release is recorded in `log`. */
export function ownedText(letter: string, log: string[]) {
  return strdup(letters(letter))!.autoRelease((text) => {
    log.push(letter);
    free(text);
  });
}

/** Makes a call that has read its field, and stays in C until `finish`. */
export async function beginReading<T>(call: (gate: Int32Array) => Promise<T>) {
  const gate = new Int32Array(2), result = call(gate);
  while (Atomics.load(gate, 1) === 0) {
    await Promise.race([result, new Promise((wake) => setTimeout(wake))]);
  }
  return {
    finish(): Promise<T> {
      Atomics.store(gate, 0, 1);
      return result;
    },
  };
}
