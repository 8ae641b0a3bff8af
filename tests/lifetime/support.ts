// The library in native/fixtures/lifetime.c, and ways to watch it.
import { Arena, c, dlopen, type Pointer } from "../../mod.ts";
import {
  collectGarbage,
  fixture,
  libraryFileName,
  tempDirectory,
} from "../support/mod.ts";

export const Unary = c.fn({ parameters: [c.int], result: c.int });
export const IntPointer = c.ptr(c.int);
export const Thing = c.struct("Thing", { value: c.int, label: c.string });
export const Inner = c.struct("Inner", { id: c.int, name: c.string });
export const Outer = c.struct("Outer", {
  inner: Inner,
  number: IntPointer,
  next: c.ptr(() => Outer),
});
export const Methods = c.struct("Methods", {
  twice: Unary,
  thrice: Unary,
  slow_seven: c.fn({
    parameters: [IntPointer],
    result: c.int,
    nonblocking: true,
  }),
});
const Bulky = c.struct("Bulky", {
  head: c.int,
  member: c.struct("Member", { values: c.array(c.int, 500) }),
});
const Span = c.struct("Span", { start: c.ptr(c.char), length: c.size_t });
const types = {
  Bulky,
  Inner,
  Methods,
  Outer,
  Span,
  Thing,
  unary: Unary,
  Registry: c.opaque("Registry"),
};

const slow = <const Text extends string>(prototype: Text) =>
  ({ prototype, nonblocking: true }) as const;

/** A copy of the fixture that nothing else keeps loaded. */
export function privateCopy(): string {
  const path = `${tempDirectory()}/${libraryFileName("lifetime")}`;
  Deno.copyFileSync(fixture("lifetime"), path);
  return path;
}

// C writes to its counters until it is unloaded, whenever that is.
const forGood = new Arena();

/** Opens a private copy, with counts of its releases and of its unloading. */
export function open(portable: boolean) {
  const freeThing = (thing: Pointer<typeof Thing>): void =>
    lib.symbols.thing_free(thing);
  const OwnedThing = c.owned(c.ptr(Thing), freeThing);
  const OwnedText = c.owned(
    c.string,
    (text): void => lib.symbols.text_free(text),
  );
  const lib = dlopen(privateCopy(), {
    watch_unloading: "void watch_unloading(int *)",
    count_releases: "void count_releases(int *)",
    thing_new: { parameters: [c.int], result: OwnedThing },
    thing_borrow: "Thing *thing_new(int)",
    thing_open: { parameters: [c.int, c.out(OwnedThing)], result: c.int },
    thing_free: "void thing_free(Thing *)",
    slow_thing_free: slow("void thing_free(Thing *)"),
    thing_value: "int thing_value(const Thing *)",
    thing_value_after: "int thing_value_after(const Thing *, unary)",
    slow_thing_value: slow("int slow_thing_value(int *, const Thing *)"),
    text_new: { parameters: [c.string], result: OwnedText },
    text_new_after: { parameters: [c.string, Unary], result: OwnedText },
    slow_text_new: {
      parameters: [IntPointer, c.string],
      result: OwnedText,
      nonblocking: true,
    },
    text_open: { parameters: [c.string, c.out(OwnedText)], result: c.void },
    text_open_raw: "void text_open(const char *, char **)",
    text_free: "void text_free(char *)",
    sum_bytes: "uint32_t sum_bytes(const void *, size_t)",
    slow_sum_bytes: slow("uint32_t slow_sum_bytes(int *, void *, size_t)"),
    sum_bytes_after: "uint32_t sum_bytes_after(void *, size_t, unary)",
    sum_text: "uint32_t sum_text(const char *)",
    slow_sum_text: slow("uint32_t slow_sum_text(int *, const char *)"),
    sum_outer: "uint32_t sum_outer(const Outer *)",
    slow_sum_outer: slow("uint32_t slow_sum_outer(int *, const Outer *)"),
    slow_sum_inner: slow("uint32_t slow_sum_inner(int *, Inner)"),
    make_bulky: "Bulky make_bulky(int)",
    slow_make_bulky: slow("Bulky make_bulky(int)"),
    empty_blob: "const uint8_t *empty_blob(size_t *)",
    registry_new: "Registry *registry_new(const char *, unary)",
    registry_free: "void registry_free(Registry *)",
    registry_run: "uint32_t registry_run(Registry *)",
    slow_registry_run: slow("uint32_t slow_registry_run(int *, Registry *)"),
    span_of: "Span span_of(const char *)",
    same: "void *same(void *)",
    slow_pair: slow("void same(void *, void *)"),
    slow_same: slow("void *same(void *)"),
    number_of: "int *number_of(const Outer *)",
    exchange: "int *exchange(int **, int *)",
    swap: "void swap(int **, int **)",
    clear: "void clear(void *)",
    rotate: "void rotate(void *, int)",
    map_pages: "void *map_pages(size_t)",
    unmap_pages: "int unmap_pages(void *, size_t)",
    twice: "int twice(int)",
    get_twice: "unary get_twice(void)",
    apply: "int apply(unary, int)",
    slow_apply: slow("int slow_apply(int *, unary, int)"),
    fill_methods: "void fill_methods(Methods *)",
  }, { types, portable });
  const releases = forGood.holder(c.int), unloaded = forGood.holder(c.int);
  lib.symbols.count_releases(releases);
  lib.symbols.watch_unloading(unloaded);
  return { ...lib, releases, unloaded };
}

/** Makes a call that C is inside of until `finish` is called. */
export function begin<T>(call: (gate: Int32Array) => Promise<T>) {
  const gate = new Int32Array(1), result = call(gate);
  return {
    result,
    finish(): Promise<T> {
      Atomics.store(gate, 0, 1);
      return result;
    },
  };
}

/** Long enough for an allocation of its own, which a collection frees at once. */
export const SIZE = 2000;

/** A new string of `SIZE` letters. */
export const letters = (letter = "a"): string => letter.repeat(SIZE);

/** The sum of the bytes of `letters(letter)`. */
export const sumOf = (letter = "a"): number => letter.charCodeAt(0) * SIZE;

function overwriteFreedMemory(): void {
  const sizes = [SIZE + 1, SIZE + 2, SIZE + 8, 8256];
  for (let i = 0; i < 400; i++) new Uint8Array(sizes[i % 4]).fill(0x21);
}

/** Collects at once, as a callback can, and overwrites what that freed. */
export function churnNow(): void {
  const { gc } = globalThis as unknown as { gc: () => void };
  // The second collection waits for the first to free its buffers.
  gc();
  gc();
  overwriteFreedMemory();
}

/** Collects, runs finalizers, and overwrites what that freed. */
export async function churn(): Promise<void> {
  // Small values share memory with the next ones to be made.
  for (let i = 0; i < 10; i++) c.array(c.char, 1000).create();
  await collectGarbage();
  overwriteFreedMemory();
}

/** An owned `int` whose release is recorded in `log`. */
export function watched(value: number, log: number[]) {
  return c.int.holder(value).autoRelease(() => void log.push(value));
}
