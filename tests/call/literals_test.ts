// The calls that a C programmer would write. Each wrong one is a type error too.
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Arena, c, dlopen, ref } from "@holdfast/ffi";
import { coldAndHot, collectGarbage, compileLibrary } from "../support/mod.ts";

const path = compileLibrary(`
  #include <stddef.h>
  #include <stdint.h>
  #include <string.h>
  typedef struct { int x, y; } Point;
  typedef struct { char **strings; size_t count; Point *at; } List;
  int sum_points(const Point *p, int n) { int t = 0; while (n--) t += p[n].x * p[n].y; return t; }
  const void *same(const void *p) { return p; }
  double sum(const double *p, int n) { double t = 0; while (n--) t += p[n]; return t; }
  int length(const char *text) { return strlen(text); }
  int bytes(const unsigned char *p, int n) { int t = 0; while (n-- > 0) t += p[n]; return t; }
  int joined(char *const argv[]) { int n = 0; while (*argv) n += strlen(*argv++); return n; }
  int measure(const List *list) { return joined(list->strings) + list->count + list->at->y; }
  int first(const Point *p) { return p->x; }
  uint32_t echo(uint32_t value) { return value; }
  int cell(int (*rows)[2], int i) { return rows[i][1]; }
  int call(void (*f)(void), int x) { return ((int (*)(int))f)(x); }
  uint32_t last32(const uint32_t *text) { while (text[1]) text++; return *text; }
`);

const Point = c.struct("Point", { x: c.int, y: c.int });
const Named = c.struct("Named", { point: Point, id: c.int });
const Tagged = c.struct("Tagged", { named: Named, tag: c.char });
const Late = c.struct("Late", { id: c.int, point: Point });
const List = c.struct("List", {
  strings: c.ptr(c.ptr(c.char)),
  count: c.size_t,
  at: c.ptr(Point),
});
const Flags = c.enum("Flags", { low: 1, high: 2 ** 31 });
const Small = c.enum("Small", { low: 1 }, c.uint);
const Wide = c.enum("Wide", { read: 1n, admin: 1n << 40n }, c.uint64);

for (const portable of [false, true]) {
  const as = <const Text extends string>(name: string, prototype: Text) => ({
    name,
    prototype,
  });
  const open = () =>
    dlopen(path, {
      sum_points: "int sum_points(const Point *points, int n)",
      slow_points: {
        prototype: "int sum_points(const Point *, int)",
        nonblocking: true,
      },
      writable: as("sum_points", "int f(Point *, int)"),
      same: "const Point *same(const Point *)",
      sum: { parameters: [c.in(c.double), c.int], result: c.double },
      sum_out: as("sum", "double f(double *, int)"),
      length: "int length(const unsigned char *)",
      any_length: as("length", "int f(const void *)"),
      counted: as("bytes", "int f(const char *, int size)"),
      unnamed: as("bytes", "int f(const char *, int)"),
      flagged: as("bytes", "int f(const char *path, int flags)"),
      blob: as("bytes", "int f(const void *, size_t)"),
      unbounded: as("length", "int f(const char *, int len)"),
      start: as("same", "char *f(const char *, size_t)"),
      joined: "int joined(char *const argv[])",
      slow_joined: {
        prototype: "int joined(const char **)",
        nonblocking: true,
      },
      measure: "int measure(const List *)",
      first: "int first(Point *)",
      letter: as("echo", "char f(char)"),
      flags: as("echo", "Flags f(Flags)"),
      small: as("echo", "Small f(Small)"),
      cell: "int cell(int (*rows)[2], int)",
      any_cell: as("cell", "int f(int (*rows)[], int)"),
      const_cell: as("cell", "int f(const int rows[][2], int)"),
      call: "int call(void (*)(void), int)",
      echo: "int echo(int)",
      last32: "uint32_t last32(const char32_t *)",
    }, { portable, types: { Point, List, Flags, Small } });

  describe(`an argument, portable: ${portable}`, () => {
    it("for a const struct is an object, a view or an array of them", async () => {
      using lib = open();
      const { sum_points, slow_points, same } = lib.symbols;
      const view = Point.create({ x: 4, y: 5 });
      coldAndHot(() => {
        assertEquals(sum_points({ x: 2, y: 3 }, 1), 6);
        assertEquals([sum_points(view, 1), sum_points(ref(view), 1)], [20, 20]);
        assertEquals(sum_points([{ x: 2, y: 3 }, view], 2), 26);
        assertEquals(sum_points([], 0), 0);
      });
      const kept = same({ x: 7 }), later = slow_points(view, 1);
      view.x = 0;
      await collectGarbage();
      assertEquals([kept!.value.x, await later], [7, 20]);
      assertThrows(
        // @ts-expect-error: no such field.
        () => sum_points({ z: 1 }, 1),
        TypeError,
        'argument 1 "points"',
      );
      await assertRejects(
        // @ts-expect-error: not a number.
        () => slow_points([{ x: "1" }], 1),
        TypeError,
        "field x of element 0",
      );
    });

    it("is refused where C's write would be lost, with a remedy that works", () => {
      using lib = open();
      const { writable, sum_out } = lib.symbols;
      assertThrows(
        // @ts-expect-error: C may write.
        () => writable({ x: 2, y: 3 }, 1),
        TypeError,
        "holder(fields)",
      );
      assertEquals(writable(Point.holder({ x: 2, y: 3 }), 1), 6);
      // @ts-expect-error: C may write.
      assertThrows(() => sum_out([1, 2], 2), TypeError, ".create(items)");
      assertEquals(sum_out(c.array(c.double, 2).create([1, 2]), 2), 3);
    });

    it("is checked after every getter has run", () => {
      using lib = dlopen(path, { same: "void same(int *, const Point *)" }, {
        portable,
        types: { Point },
      });
      const holder = c.int.holder();
      const disposing = {
        get x() {
          holder[Symbol.dispose]();
          return 1;
        },
      };
      assertThrows(
        () => lib.symbols.same(holder, disposing),
        Error,
        "disposed",
      );
    });

    it("for const scalars is an array, and for const bytes a string", () => {
      using lib = open();
      const { sum, length, any_length, blob } = lib.symbols;
      coldAndHot(() => {
        assertEquals([sum([1.5, 2], 2), sum(Float64Array.of(4), 1)], [3.5, 4]);
        assertEquals([length("é"), length([1, 0]), any_length("abc")], [
          2,
          1,
          3,
        ]);
        assertEquals(blob("a\0b", 3), 195);
      });
      assertThrows(() => any_length("a\0b"), TypeError, "without NUL");
      // @ts-expect-error: void has no elements.
      assertThrows(() => any_length([1]), TypeError);
      // @ts-expect-error: doubles are no text.
      assertThrows(() => sum("1", 1), TypeError);
    });

    it("before a length is any bytes, but not before flags", () => {
      using lib = open();
      const { counted, unnamed, flagged, unbounded } = lib.symbols;
      const ones = new Uint8Array(64).fill(1), two = ones.subarray(0, 2);
      coldAndHot(() => {
        assertEquals([counted(two, 2), counted(two, 1), counted("a\0b", 3)], [
          2,
          1,
          195,
        ]);
        assertEquals([unnamed(two, 2), unnamed("a\0b", 3)], [2, 195]);
        assertEquals(unbounded(two, -1), 2);
      });
      assertThrows(() => unnamed("a\0b", 2), TypeError, "without NUL");
      assertThrows(() => flagged("a\0b", 3), TypeError, "without NUL");
      assertThrows(() => flagged(two, 2), TypeError, "ends in NUL");
    });

    it("before a length that is within it is not copied, since C may keep it", () => {
      using lib = open();
      const { start, unbounded } = lib.symbols;
      const bytes = Uint8Array.of(1, 2, 3);
      const text = c.array(c.char, 3).create([1, 2, 3]);
      coldAndHot(() => {
        for (const length of [1, 2n, 3]) {
          start(bytes, length)!.value = start(text, length)!.value = 9;
          assertEquals([bytes[0], text.at(0)], [9, 9]);
          bytes[0] = text.typed[0] = 1;
        }
      });
      assertEquals(unbounded(new Uint8Array(9).fill(1).subarray(0, 2), 0), 2);
    });

    it("has the same type for TypeScript as for the call", () => {
      using lib = open();
      const { first, sum_points, counted } = lib.symbols;
      const Row = c.struct("Row", { points: c.array(Point, 2) });
      assertEquals(first(Row.holder({ points: [{ x: 3 }] })), 3);
      assertEquals(first(c.array(Named, 1).holder([{ point: { x: 4 } }])), 4);
      assertEquals(counted(Uint8ClampedArray.of(5), 1), 5);
      // @ts-expect-error: a function is no plain object.
      assertThrows(() => sum_points(() => 1, 1), TypeError);

      const pointers = c.array(c.ptr(Point), 1).create();
      pointers.set(0, { x: 6 });
      const holder = c.ptr(Point).holder();
      holder.value = { x: 7 };
      const [kept] = lib.variant("same", {
        parameters: [c.inout(c.ptr(Point))],
        result: c.void,
      })({ x: 8 });
      assertEquals([pointers.at(0), holder.value, kept].map(first), [6, 7, 8]);

      const Source = c.fn({ parameters: [], result: c.in(Point) });
      // @ts-expect-error: in a callback it is `c.ptr`, which takes no view.
      using source = Source.callback(() => Point.create());
      assertThrows(() => source(), TypeError, "ref(view)");
    });

    it("for a list of pointers is an array, which ends in NULL", async () => {
      using lib = open(), arena = new Arena();
      const { joined, slow_joined } = lib.symbols;
      coldAndHot(() => {
        assertEquals([joined(["ab", arena.string("cde")]), joined([])], [5, 0]);
        assertEquals(joined(["a", null, "ignored"]), 1);
      });
      assertEquals(await slow_joined(["ab", "c"]), 3);
      assertThrows(() => joined([null]), TypeError, "pass a holder");
      // @ts-expect-error: no pointer.
      assertThrows(() => joined([1]), TypeError, "element 0");
    });

    it("gives a pointer field memory of its own", async () => {
      using lib = open();
      const fields = {
        strings: ["a".repeat(2000), "b"],
        count: 2,
        at: { y: 1 },
      };
      const made = [
        List.create(fields),
        List.holder(fields).value,
        List.create(),
      ];
      List.assign(made[2], fields);
      await collectGarbage();
      for (const list of [fields, ...made]) {
        assertEquals(lib.symbols.measure(list), 2004);
      }
      assertThrows(() => made[0].at!.at(1), RangeError, "allocation ends");
      // @ts-expect-error: a copy would hide that it is no longer the same struct.
      assertThrows(() => List.create({ at: Point.create() }), TypeError, "ref");
    });

    it("for a base struct is any struct that begins with it", () => {
      using lib = open();
      const { first } = lib.symbols;
      const tagged = Tagged.holder({ named: { point: { x: 3 } } });
      coldAndHot(() => {
        assertEquals([first(tagged), first(ref(tagged.value.named))], [3, 3]);
      });
      assertThrows(() => first(Late.holder()), TypeError, "cast");
      // @ts-expect-error: it has no Point in it.
      assertThrows(() => first(List.holder()), TypeError, "cast");
      tagged[Symbol.dispose]();
      assertThrows(() => first(tagged), TypeError, "disposed");
    });

    it("for a char is a character, and for flags what JS's operators give", () => {
      using lib = open();
      const { letter, flags, small } = lib.symbols;
      coldAndHot(() => {
        assertEquals(letter("V"), 86);
        assertEquals([flags(1 | 2 ** 31), flags(~1)], [
          2 ** 31 + 1,
          2 ** 32 - 2,
        ]);
      });
      for (const text of ["", "ab", "é"]) {
        assertThrows(() => letter(text), TypeError, "one ASCII character");
      }
      assertThrows(() => small(-1), RangeError, "value >>> 0");
      // @ts-expect-error: only plain char is a character.
      assertThrows(() => c.uint8.holder("a"), TypeError);
    });

    it("for rows is a typed array of their elements", () => {
      using lib = open();
      const { cell, any_cell, const_cell } = lib.symbols;
      const parts = Int32Array.of(1, 2, 3, 4),
        row = c.array(c.int, 4).holder(parts);
      coldAndHot(() => {
        assertEquals([cell(parts, 1), any_cell(parts, 0), any_cell(row, 1)], [
          4,
          2,
          4,
        ]);
        assertEquals(const_cell([[1, 2], [3, 4]], 1), 4);
      });
      assertThrows(() => cell(Int32Array.of(1), 0), RangeError, "8 bytes");
      // @ts-expect-error: other elements.
      assertThrows(() => cell(Float32Array.of(1, 2), 0), TypeError);
    });

    it("for the generic function pointer is any C function", () => {
      using lib = open();
      const Unary = c.fn({ parameters: [c.int], result: c.int });
      using twice = Unary.callback((x) => 2 * x);
      const { call, echo } = lib.symbols;
      coldAndHot(() => assertEquals([call(twice, 4), call(echo, 5)], [8, 5]));
    });

    it("for const char32_t * is a string", () => {
      using lib = open();
      assertEquals(lib.symbols.last32("a😀"), 0x1f600);
    });

    it("is the same in a dynamic call, which tells c.in from c.ptr", () => {
      using lib = open();
      const taking = [c.in(c.double), "int"] as const;
      const [total] = lib.call("sum", {
        returning: "double",
        taking,
        as: [[1, 2], 2],
      });
      assertEquals(total, 3);
      assertThrows(() =>
        lib.call("sum", {
          returning: "double",
          taking: [c.ptr(c.double), "int"],
          // @ts-expect-error: C may write.
          as: [[1], 1],
        })
      );
    });
  });
}

describe("values", () => {
  it("of an enum with bigint members are bigints", () => {
    const { read, admin } = Wide.members;
    const both: bigint = Wide.holder(read | admin).value;
    assertEquals([both, Wide.holder("admin").value], [
      2n ** 40n + 1n,
      2n ** 40n,
    ]);
  });

  it("of text can be in any encoding that TextDecoder knows", () => {
    const text = (...bytes: number[]) =>
      c.array(c.uint8, bytes.length).holder(bytes).cast(c.char);
    assertEquals(text(0xd6, 0xd0, 0, 65).string("gbk"), "中");
    assertEquals(text(0, 65, 0x4e, 0x2d, 0, 0).string("utf-16be"), "A中");
    assertEquals([text(0x80).string("cp1252"), text(0x80).string("latin1")], [
      "€",
      "\x80",
    ]);
    assertThrows(() => text(0).string("klingon"), TypeError, "TextDecoder");
  });

  it("in an arena infer a callback's parameters", () => {
    const Visitor = c.struct("Visitor", {
      visit: c.fn({ parameters: [c.int], result: c.int }),
    });
    using arena = new Arena();
    const view = arena.create(Visitor, { visit: (n) => n + 1 });
    const holder = arena.holder(Visitor, { visit: (n) => n + 2 });
    assertEquals([view.visit!(1), holder.value.visit!(1)], [2, 3]);
  });
});
