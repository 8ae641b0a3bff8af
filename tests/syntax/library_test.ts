// Prototypes as users meet them: in `dlopen`, with their static types.
import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { type AnyType, c, dlopen, type Pointer, ref } from "@holdfast/ffi";
import {
  coldAndHot,
  fixture,
  POSIX,
  posixName,
  tempDirectory,
  WINDOWS,
} from "../support/mod.ts";
import { type Equal, expectType } from "./same.ts";

const PATH = fixture("declaring");
const Pair = c.struct("Pair", { value1: c.int, value2: c.int });

describe("a prototype in a symbol table", () => {
  it("gives a typed function under its key", () => {
    using library = dlopen(PATH, {
      total: "int sum_list(const int *list, size_t size)",
      swap: "void swap(struct Pair *p);",
      make: "Pair make_pair(int, int)",
    }, { types: { Pair } });
    const { total, swap, make } = library.symbols;
    expectType<Equal<ReturnType<typeof total>, number>>();
    expectType<Equal<Parameters<typeof total>[1], number | bigint>>();
    coldAndHot(() => {
      assertEquals(total(Int32Array.of(1, 2, 3), 3), 6);
      const pair = make(1, 2);
      swap(ref(pair));
      assertEquals(pair.value1, 2);
    });
  });

  it("takes the same flags as any function", async () => {
    using libc = dlopen("c", {
      remove: { prototype: "int remove(const char *path)", errno: "crt" },
      later: { prototype: "long labs(long)", nonblocking: true },
      renamed: { prototype: "int unrelated(int)", name: "abs" },
      absent: { prototype: "void absent(void)", optional: true },
    });
    using stdio = dlopen(POSIX, {
      print: {
        prototype: "int snprintf(char *, size_t, const char *, ...)",
        errno: true,
      },
      flagged: {
        prototype: "int snprintf(char *, size_t, const char *)",
        variadic: true,
      },
    });
    const { remove, later, renamed, absent } = libc.symbols;
    const { print, flagged } = stdio.symbols;
    expectType<Equal<ReturnType<typeof later>, Promise<bigint>>>();
    expectType<Equal<typeof absent, (() => undefined) | null>>();
    assertEquals(remove(`${tempDirectory()}/absent`), { value: -1, errno: 2 });
    assertEquals([await later(-2), renamed(-3), absent], [2n, 3, null]);
    assertEquals(print.with(c.double)(null, 0, "%.1f", 12.5).value, 4);
    assertEquals(flagged.with(c.int)(null, 0, "%d", 123), 3);
  });

  it("works as pasted from man pages and headers", () => {
    using libc = dlopen("c", {
      fopen:
        "FILE *fopen(const char *restrict pathname, const char *restrict mode);",
      fwrite: `size_t fwrite(const void ptr[restrict .size * .nmemb],
                             size_t size, size_t nmemb,
                             FILE *restrict stream);`,
      fclose: "extern int fclose (FILE *__stream) __nonnull ((1));",
      strtol:
        "long strtol(const char *restrict nptr, char **_Nullable restrict endptr, int base);",
      strtok: "char *strtok(char *restrict str, const char *restrict delim);",
      qsort: `void qsort(void base[.size * .nmemb], size_t nmemb, size_t size,
                         int (*compar)(const void [.size], const void [.size]));`,
    });
    const { fopen, fwrite, fclose, strtol, strtok, qsort } = libc.symbols;
    const path = `${tempDirectory()}/written`, file = fopen(path, "w");
    assertEquals([fwrite(Uint8Array.of(104, 105), 1, 2, file), fclose(file)], [
      2n,
      0,
    ]);
    assertEquals(Deno.readTextFileSync(path), "hi");
    using system = WINDOWS
      ? dlopen("c", { getpid: { prototype: "int __cdecl _getpid(void);" } })
      : dlopen("c", { getpid: "extern __pid_t getpid (void) __THROW;" });
    assertStrictEquals(system.symbols.getpid(), Deno.pid);
    const end = c.string.holder();
    assertEquals([strtol("12 apples", end, 10), end.value], [12n, " apples"]);
    assertEquals(strtok("a,b", ",")?.string(), "a");
    const numbers = Int32Array.of(3, 1, 2);
    qsort(numbers, 3, 4, (a, b) => a!.cast(c.int).value - b!.cast(c.int).value);
    assertEquals([...numbers], [1, 2, 3]);
  });

  it("may name an owned result", () => {
    const freed: string[] = [];
    using base = dlopen("c", { free: "void free(void *)" });
    const owned_text = c.owned(c.string, (text) => {
      freed.push(text.string());
      base.symbols.free(text);
    });
    using libc = dlopen("c", {
      strdup: {
        prototype: "owned_text strdup(const char *)",
        name: posixName("strdup"),
      },
    }, {
      types: { owned_text },
    });
    const copy: string | null = libc.symbols.strdup("x");
    assertEquals([copy, freed], ["x", ["x"]]);
  });

  it("names its parameters in errors, and its key in syntax errors", () => {
    using library = dlopen(PATH, { add: "int add(int left, int right)" });
    assertThrows(
      () => library.symbols.add(1, 1.5),
      TypeError,
      'argument 2 "right" (int)',
    );
    assertThrows(
      () => dlopen(PATH, { plus: "int add(itn)" }),
      SyntaxError,
      "Cannot parse the prototype of plus at column 9",
    );
    assertThrows(
      () => dlopen(PATH, { add: "int absent(void)" }),
      Error,
      "symbol absent",
    );
    assertThrows(
      () =>
        dlopen(PATH, { add: { prototype: "int add(void)", result: c.int } }),
      TypeError,
      'not "result"',
    );
    assertThrows(
      // @ts-expect-error: no text
      () => dlopen(PATH, { add: { prototype: 1 } }),
      TypeError,
      "the prototype must be a string",
    );
  });
});

describe("the static type of a prototype", () => {
  it("refuses what the call would", () => {
    using library = dlopen(PATH, {
      sum_list: "int sum_list(const int *list, size_t size)",
      swap: "void swap(Pair *p)",
      make: "struct a *echo_pointer(struct b *)",
      add_length: "int add_length(const char *, int *)",
      call_twice: "int call_twice(int (*)(int), int)",
    }, { types: { Pair } });
    const { sum_list, swap, make, add_length, call_twice } = library.symbols;
    const faults = [
      // @ts-expect-error: too few arguments
      () => sum_list(null),
      // @ts-expect-error: elements of another type
      () => sum_list(new Float64Array(1), 1),
      // @ts-expect-error: a string for a size
      () => sum_list(null, "0"),
      // @ts-expect-error: a view without ref
      () => swap(Pair.create()),
      // @ts-expect-error: another opaque type
      () => make(c.int.holder().cast(c.opaque("struct a"))),
      // @ts-expect-error: a number for a string
      () => add_length(1, c.int.holder()),
      // @ts-expect-error: a callback with the wrong result
      () => call_twice((x) => `${x}`, 1),
    ];
    for (const fault of faults) assertThrows(fault, TypeError);
  });

  it("is unknown where it cannot be told", () => {
    const text: string = "int add(int, int)";
    const pattern: `int add(int, ${string})` = "int add(int, int)";
    const types: Record<string, AnyType> = { number: c.int };
    using library = dlopen(PATH, {
      text,
      pattern,
      continued: "int add(int, \\\n int)",
      vague: "number add(int, number)",
      pointer: "void *echo_pointer(const number *)",
    }, { types });
    const { symbols } = library;
    type Unknown = (...args: unknown[]) => unknown;
    expectType<Equal<typeof symbols.text, Unknown>>();
    expectType<Equal<typeof symbols.pattern, Unknown>>();
    expectType<Equal<typeof symbols.continued, Unknown>>();
    expectType<
      Equal<typeof symbols.vague, (a: number | bigint, b: unknown) => unknown>
    >();
    expectType<Equal<typeof symbols.pointer, (a: unknown) => Pointer | null>>();
    for (
      const add of [
        symbols.text,
        symbols.pattern,
        symbols.continued,
        symbols.vague,
      ]
    ) {
      assertEquals(add(1, 2), 3);
    }
  });
});
