// Microsoft's names, through real calls.
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "@holdfast/ffi";
import { parsePrototype } from "../../src/syntax/prototype.ts";
import { compileLibrary } from "../support/mod.ts";
import { type Equal, expectType } from "./same.ts";

const library = compileLibrary(`
  typedef unsigned short WCHAR;
  typedef struct { short x, y; } COORD;
  int same(int value) { return value; }
  unsigned copy(const WCHAR *from, WCHAR *to, unsigned *count, void *unused) {
    for (*count = 0; (to[*count] = from[*count]); ++*count);
    return -1;
  }
  int sum(const COORD *at) { return at->x + at->y; }
`);

describe("a prototype from Microsoft's pages", () => {
  const COORD = c.struct("COORD", { x: c.short, y: c.short });
  const open = () =>
    dlopen(library, {
      same: "BOOL WINAPI same(_In_ BOOL value);",
      copy: `DWORD copy(
        [in]            LPCWSTR               lpFrom,
        [out]           LPWSTR                lpTo,
        [out]           LPDWORD               lpCount,
        [in, optional]  LPSECURITY_ATTRIBUTES lpAttributes
      );`,
      sum: "INT sum(PCOORD at)",
    }, { types: { COORD } });

  it("takes booleans for BOOL, and loses no other value", () => {
    using lib = open();
    const { same } = lib.symbols;
    assertEquals([same(true), same(false), same(-1)], [1, 0, -1]);
    expectType<Equal<ReturnType<typeof same>, number>>();
  });

  it("passes UTF-16 both ways", () => {
    using lib = open();
    const to = c.array(c.uint16, 8).holder(), count = c.uint32.holder();
    const result: number = lib.symbols.copy("é😀", to, count, null);
    assertEquals([result, to.string(), count.value], [2 ** 32 - 1, "é😀", 3]);
    lib.symbols.copy("ab", "room", count, null);
    assertEquals(count.value, 2);
    // @ts-expect-error: a DWORD is no double.
    assertThrows(() => lib.symbols.copy("", to, c.double.holder(), null));
  });

  it("points to the user's own types", () => {
    using lib = open();
    assertEquals(lib.symbols.sum(COORD.holder({ x: 3, y: 4 })), 7);
  });

  it("says what to write for a name that depends on UNICODE", () => {
    assertThrows(() => parsePrototype("int f(LPCTSTR)"), Error, "with LPCWSTR");
  });
});
