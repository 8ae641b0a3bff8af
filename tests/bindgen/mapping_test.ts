// What the functions of a generated module take and give, against a compiled library.
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, type CharsType, ref, type StructType } from "../../mod.ts";
import { compileLibrary } from "../support/mod.ts";
import { load, omissionsOf, writeFiles } from "./generate.ts";

const SOURCE = String.raw`
  #include <stdarg.h>
  #include <stddef.h>
  #include <string.h>
  #include <sys/types.h>
  #include <uchar.h>

  typedef const void *constpointer;
  typedef unsigned char octet;
  struct point { int x, y; };
  int add(const struct point *p, const int more[]) { return p->x + p->y + more[1]; }
  int lengths(constpointer a, const octet *b, char *c) {
    return strlen(a) * 100 + strlen((const char *) b) * 10 + strlen(c);
  }
  int count(char *const argv[]) { int n = 0; while (argv[n]) n++; return n; }
  int second(const char32_t *text) { return text[1]; }
  int last32(int n, const char32_t *text) { return text[n - 1]; }
  int last(const char *text, int len) { return text[len - 1]; }
  int opens(const char *path, int flags) { return path[flags]; }

  typedef int gint;
  typedef gint gboolean;
  typedef char my_bool;
  typedef enum { NO, YES } lib_bool;
  typedef long long_bool;
  gboolean truths(gboolean a, my_bool b, lib_bool c) { return a + 2 * b + 4 * c; }

  struct wave { float _Complex z; };
  double _Complex turn(double _Complex z, struct wave w) { return z * w.z; }
  typedef int (*listed)(int n, va_list list);
  int with_list(listed f, ...) {
    va_list list;
    va_start(list, f);
    int result = f(1, list);
    va_end(list);
    return result;
  }
  int first_of(va_list list) { return va_arg(list, int); }

  enum right { READ = 1, WRITE = 2, ADMIN = 1ULL << 40 };
  #define READ READ
  #define USUAL WRITE
  #define ALL ((enum right) (READ | ADMIN))
  enum { LOW = 1, HIGH = 0x80000000 };
  enum right grant(enum right r) { return r | WRITE; }

  struct card { short kind; char mac[6]; int flag : 1; };
  void fill(struct card *card) { memcpy(card->mac, "a\0b\377\0c", 6); }
  const char *counted(size_t *len) { *len = 3; return "a\0b"; }

  typedef ssize_t my_ssize;
  #define ROOM ((size_t) 4)
  #define NONE ((size_t) -1)
  struct sizes { size_t a; my_ssize b; ptrdiff_t c; off_t d; long e; };
`;

const library = compileLibrary(SOURCE);
const header = writeFiles({ "a.h": SOURCE });
const { module } = await load(header, "--library", library);
const lib = module.open(), s = lib.symbols;

describe("a generated function", () => {
  it("takes plain values for what C only reads", () => {
    assertEquals(s.add({ x: 1, y: 2 }, [0, 4]), 7);
    assertEquals(s.lengths("a", "bb", "ccc"), 123);
    assertEquals(s.count(["a", "b"]), 2);
    assertThrows(() => s.fill({ kind: 1 }), TypeError);
  });

  it("takes UTF-32 as a string or as code points", () => {
    assertEquals(s.second("a😀"), 0x1f600);
    assertEquals(s.second(Uint32Array.of(1, 2, 0)), 2);
    assertEquals(s.second(c.array(module.char32_t, 3).create([1, 2, 0])), 2);
    assertEquals(s.last32(2, Uint32Array.of(1, 2)), 2);
  });

  it("takes part of a buffer only before what is named as a length", () => {
    const bytes = Uint8Array.of(1, 2, 3, 4);
    assertEquals([s.last(bytes, 2), s.last("a\0bc", 3)], [2, 98]);
    assertEquals(lib.variant("last", { errno: true })(bytes, 3).value, 3);
    assertThrows(() => s.opens(bytes, 2), TypeError, "ends in NUL");
    assertThrows(
      () => lib.variant("last", { lengths: [2] }),
      TypeError,
      "lengths",
    );
  });

  it("takes true and false for a truth value, and gives a number", () => {
    assertEquals([s.truths(true, false, true), s.truths(8, true, "NO")], [
      5,
      10,
    ]);
    assertEquals(module.long_bool.holder(1).value, 1n);
  });

  it("passes complex numbers and lists of arguments", () => {
    assertEquals(s.turn({ re: 1, im: 2 }, { z: [0, 1] }), { re: -2, im: 1 });
    const passOn = (_n: number, list: unknown) => s.first_of(list);
    assertEquals(s.with_list.with(c.int)(passOn, 9), 9);
  });

  it("exchanges a va_list with what declares it as a void *", () => {
    const firstOf = lib.variant("first_of", { parameters: [c.pointer] });
    const toPointer = (_n: number, list: unknown) =>
      firstOf(list) + firstOf(list);
    assertEquals(s.with_list.with(c.int)(toPointer, 9), 18);
    const Listed = c.fn({ parameters: [c.int, c.pointer], result: c.int });
    using fromPointer = Listed.callback((_n, list) => s.first_of(list));
    assertEquals(s.with_list.with(c.int)(fromPointer, 9), 9);
    assertThrows(() => s.first_of(c.int.holder()), TypeError, "the VaList");
  });

  it("has bigints for an enum with a member beyond 32 bits", () => {
    const { READ, ADMIN, USUAL, ALL, LOW, HIGH } = module;
    assertEquals(s.grant(READ | ADMIN), (1n << 40n) + 3n);
    assertEquals([USUAL, ALL, LOW, HIGH], [2n, READ | ADMIN, 1, 2 ** 31]);
  });

  it("leaves the bytes after a NUL within reach", () => {
    const card = module.card.create(), length = c.size_t.holder();
    s.fill(ref(card));
    const mac = ref<StructType<"card", { mac: CharsType }>, "mac">(card, "mac")
      .bytes();
    assertEquals([card.mac, [...mac]], ["a", [97, 0, 98, 255, 0, 99]]);
    const counted = lib.variant("counted", { result: c.ptr(c.char) });
    assertEquals(
      [s.counted(length), [...counted(length).bytes(length.value)]],
      ["a\0b", [97, 0, 98]],
    );
  });
});

describe("--numbers", () => {
  it("makes numbers of sizes and offsets, and of nothing else", async () => {
    const values = (
      { sizes, ROOM, NONE }: typeof module,
    ) => [...Object.values(sizes.toObject(sizes.create())), ROOM, NONE];
    const { module: numbers } = await load(header, "--numbers");
    assertEquals(values(module), [0n, 0n, 0n, 0n, 0n, 4n, 2n ** 64n - 1n]);
    assertEquals(values(numbers), [0, 0, 0, 0, 0n, 4, 2n ** 64n - 1n]);
  });
});

describe("scalar_storage_order", () => {
  it("makes a big-endian struct opaque, however it is asked for", async () => {
    const { code, module } = await load(writeFiles({
      "a.h": `
        #define ORDER(x) __attribute__((scalar_storage_order(x)))
        struct ORDER("big-endian") a { int x; };
        typedef struct { short x[2]; } __attribute__((__scalar_storage_order__("big-endian"))) b;
        struct little { int x; } ORDER("little-endian");
        typedef struct little c ORDER("big-endian");
        #include "big.h"
        union d { char x : 2; };
        struct bytes { char x[2]; struct little y; };
        struct ORDER("little-endian") exempt { int x; };
        #pragma scalar_storage_order default
        struct native { int x; };`,
      "big.h": "#pragma scalar_storage_order big-endian\n",
    }));
    assertEquals(
      omissionsOf(code).filter((line) => !line.startsWith("ORDER")).sort(),
      [..."abcd"].map((name) =>
        `${name}: opaque (its scalar_storage_order is big-endian)`
      ),
    );
    const { little, bytes, exempt, native } = module;
    assertEquals([little, bytes, exempt, native].map(({ size }) => size), [
      4,
      8,
      4,
      4,
    ]);
  });
});
