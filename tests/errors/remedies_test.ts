// Each row provokes an error and follows its remedy. Where the remedy is JS, the
// words of the message itself are run.
import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Arena, c, dlopen, Pointer, ref } from "@holdfast/ffi";
import { compileLibrary } from "../support/mod.ts";

// deno-lint-ignore no-explicit-any
type Loose = any;

const PATH = compileLibrary(`#include <stdint.h>
  int64_t same(int64_t x) { return x; }
  int64_t small(int x) { return x; }
  int64_t byte(const uint8_t *p) { return p[1]; }
  int64_t unit16(const uint16_t *p) { return p[1]; }
  int64_t unit32(const uint32_t *p) { return p[1]; }
  int64_t unit64(const int64_t *p) { return p[1]; }
  int64_t first(const int *p) { return p ? *p : -1; }
  int64_t inner(char **p) { return **p; }
  int64_t apply(int (*f)(int)) { return f(2); }
  double real(double x) { return x; }`);

/** Calls the C function `name` as one that takes `type`. */
function call(name: string, type: Loose, value: unknown): number {
  const result = name === "real" ? c.double : c.number(c.int64);
  using lib = dlopen(PATH, { f: { name, parameters: [type], result } });
  return (lib.symbols.f as Loose)(value);
}

function messageOf(provoke: () => unknown): string {
  return assertThrows(provoke, Error).message;
}

/** Runs the JS that ends `message`, after its last `lead`. */
function follow(
  message: string,
  lead: string,
  value: unknown,
  type?: unknown,
): unknown {
  assert(message.includes(lead), `no "${lead}" in: ${message}`);
  const code = message.slice(message.lastIndexOf(lead) + lead.length)
    .replace(/ (if|to pass) .*/, "");
  const scope = { c, Pointer, ref, type, value, text: value, view: value };
  return new Function(...Object.keys(scope), `return ${code}`)(
    ...Object.values(scope),
  );
}

const Point = c.struct("Point", { x: c.int, y: c.int });
const Other = c.struct("Other", { a: c.int });
const Handle = c.opaque("Handle");
const Unary = c.fn({ parameters: [c.int], result: c.int });
const seven = c.int.holder(7), TEXT = "a😀";

describe("a remedy that is JS", () => {
  // The C function, what its pointer is to, the wrong value, the word before the JS, and what C must see.
  const pointers: [string, Loose, unknown, string, number][] = [
    ...[c.void, c.char, c.int8, c.uint8].map((
      type,
    ): Loose => ["byte", type, TEXT, "pass ", 0xf0]),
    ...[c.int16, c.uint16].map((
      type,
    ): Loose => ["unit16", type, TEXT, "pass ", 0xd83d]),
    ...[c.int32, c.uint32].map((
      type,
    ): Loose => ["unit32", type, TEXT, "pass ", 0x1f600]),
    ...[c.void, c.int, Point, Handle].flatMap((type): Loose => [
      ["first", type, seven.address, "pass ", 7],
      ["first", type, Number(seven.address), "pass ", 7],
      ["first", type, 0, "pass ", -1],
      ["first", type, seven.native, "with ", 7],
    ]),
    ["first", Point, Point.create({ x: 7 }), "use ", 7],
    ["first", c.void, Point.create({ x: 7 }), "use ", 7],
    ["first", Other, Point.create({ x: 7 }), "use ", 7],
    ["first", c.int, c.array(c.uint32, 1).create([7]), "use ", 7],
    ["unit32", c.int, Int32Array.of(0, 7).buffer, "pass ", 7],
    [
      "unit32",
      c.int,
      new DataView(Int32Array.of(0, 0, 7).buffer, 4),
      "pass ",
      7,
    ],
    ["unit32", c.int, Float64Array.of(0, 7), "pass ", 7],
    ["unit32", c.int, BigInt64Array.of(0n, 7n), "pass ", 7],
    ["unit64", c.int64, Int32Array.of(0, 7), "pass ", 7],
  ];
  it("gives a pointer what was meant", () => {
    for (const [name, target, wrong, lead, expected] of pointers) {
      const message = messageOf(() => call(name, c.ptr(target), wrong));
      const right = follow(message, lead, wrong, target);
      assertEquals(call(name, c.ptr(target), right), expected, message);
    }
  });

  it("gives any other parameter what was meant", () => {
    const callback = new Deno.UnsafeCallback({
      parameters: ["i32"],
      result: "i32",
    }, (x) => x + 5);
    const rows: [string, Loose, unknown, string, number][] = [
      ["small", "i32", 2 ** 31, "use ", -(2 ** 31)],
      ["small", "u32", -1, "use ", -1],
      ["small", "u32", -1n, "use ", -1],
      ["small", "i32", 7n, "use ", 7],
      ["first", "pointer", seven.address, "pass ", 7],
      ["first", "pointer", Point.create({ x: 7 }), "pass ", 7],
      ["first", "buffer", Point.create({ x: 7 }), "pass ", 7],
      ["apply", Unary, callback, "pass ", 7],
      ["apply", Unary, Deno.UnsafePointer.value(callback.pointer), "pass ", 7],
    ];
    for (const [name, type, wrong, lead, expected] of rows) {
      const message = messageOf(() => call(name, type, wrong));
      assertEquals(
        call(name, type, follow(message, lead, wrong)),
        expected,
        message,
      );
    }
    callback.close();
  });

  it("wraps an integer of any width as C does", () => {
    for (const width of [3, 8, 16, 31, 32, 33, 64]) {
      for (const signed of [true, false]) {
        const base = width > 32
          ? signed ? c.int64 : c.uint64
          : signed
          ? c.int
          : c.uint;
        const view: Loose = c.struct("S", { n: c.bits(base, width) }).create();
        const wrong = signed ? 2n ** BigInt(width - 1) : -1n;
        for (const value of [wrong, Number(wrong)]) {
          view.n = follow(messageOf(() => view.n = value), "use ", value);
          assertEquals(
            BigInt(view.n),
            signed ? -wrong : 2n ** BigInt(width) - 1n,
          );
        }
      }
    }
  });

  it("fills an array with text, or with another kind of list", () => {
    const rows: [Loose, unknown, number[]][] = [
      [c.int16, "ab", [97, 98, 0, 0]],
      [c.int32, TEXT, [97, 0x1f600, 0, 0]],
      [c.double, new Set([1, 2]), [1, 2, 0, 0]],
      [c.int, Uint8Array.of(1, 2), [1, 2, 0, 0]],
    ];
    for (const [element, wrong, expected] of rows) {
      const Four: Loose = c.array(element, 4);
      const right = follow(messageOf(() => Four.create(wrong)), "pass ", wrong);
      assertEquals([...Four.create(right)], expected);
    }
  });
});

describe("a remedy in words", () => {
  const open = (table: Loose, options?: Loose): Loose =>
    dlopen(PATH, table, options);
  const using = <T>(lib: Loose, use: (lib: Loose) => T): T => {
    try {
      return use(lib);
    } finally {
      lib.close();
    }
  };
  const loose = (value: unknown): Loose => value;
  const resizable = () =>
    new Int32Array(new ArrayBuffer(4, { maxByteLength: 8 })).fill(7);
  const Flexible = c.struct("Flexible", { n: c.int, rest: c.array(c.int) });
  const Either = c.union("Either", { i: c.int, f: c.float });
  const bytes = Deno.readFileSync(PATH);

  // The words, what provokes them, what follows them, and its result.
  const rows: [string, () => unknown, () => unknown, unknown][] = [
    [
      "declare it as c.string if",
      () => call("byte", c.ptr(c.int8), TEXT),
      () => call("byte", c.string, TEXT),
      0xf0,
    ],
    [
      "declare it as c.string16",
      () => call("unit16", c.ptr(c.uint16), TEXT),
      () => call("unit16", c.string16, TEXT),
      0xd83d,
    ],
    [
      "c.string.holder(text)",
      () => call("inner", c.ptr(c.ptr(c.char)), "a"),
      () => call("inner", c.ptr(c.ptr(c.char)), c.string.holder("a")),
      97,
    ],
    [
      "an array of strings",
      () => call("inner", c.ptr(c.string), "a"),
      () => call("inner", c.ptr(c.string), ["a"]),
      97,
    ],
    [
      "put a value in a holder",
      () => call("first", c.ptr(c.int), 7),
      () => call("first", c.ptr(c.int), seven),
      7,
    ],
    [
      "type.holder(fields)",
      () => call("first", c.ptr(Point), { x: 7 }),
      () => call("first", c.ptr(Point), Point.holder({ x: 7 })),
      7,
    ],
    [
      "declare it with c.in",
      () => call("first", c.ptr(Point), { x: 7 }),
      () => call("first", c.in(Point), { x: 7 }),
      7,
    ],
    [
      "pass { re: 7, im: 0 }",
      () => c.complex(c.double).holder(loose(7)),
      () => c.complex(c.double).holder({ re: 7, im: 0 }).value.re,
      7,
    ],
    [
      "type.holder(fields)",
      () => call("first", c.ptr(c.complex(c.float)), { re: 0, im: 1 }),
      () =>
        call(
          "first",
          c.ptr(c.complex(c.float)),
          c.complex(c.float).holder({ re: 0, im: 1 }),
        ),
      0,
    ],
    [
      "drop unwind, or nonblocking",
      () =>
        open({
          small: {
            prototype: "int small(int)",
            unwind: true,
            nonblocking: true,
          },
        }),
      () =>
        using(
          open({ small: { prototype: "int small(int)", unwind: true } }),
          (lib) => lib.symbols.small(7),
        ),
      7,
    ],
    [
      "declare a struct",
      () => call("first", c.pointer, { x: 7 }),
      () => call("first", c.pointer, Point.holder({ x: 7 })),
      7,
    ],
    [
      "type.holder(), and read",
      () => call("first", c.ptr(c.int), { value: 0 }),
      () => call("first", c.ptr(c.int), c.int.holder()),
      0,
    ],
    [
      "c.array(type, length).create(items)",
      () => call("first", c.ptr(c.int), [7]),
      () => call("first", c.ptr(c.int), c.array(c.int, 1).create([7])),
      7,
    ],
    [
      "ref(c.array(item, length).create(items))",
      () => call("first", c.in(c.void), [7]),
      () => call("first", c.in(c.void), ref(c.array(c.int, 1).create([7]))),
      7,
    ],
    [
      "use cast(type)",
      () => call("first", c.ptr(Other), seven),
      () => call("first", c.ptr(Other), seven.cast(Other)),
      7,
    ],
    [
      "declare it as c.pointer",
      () => call("first", c.ptr(Point), Int32Array.of(7, 0)),
      () => call("first", c.pointer, Int32Array.of(7, 0)),
      7,
    ],
    [
      "share one descriptor",
      () =>
        call("first", c.ptr(c.struct("Point", { x: c.int })), Point.create()),
      () => call("first", c.ptr(Point), Point.holder()),
      0,
    ],
    [
      "a callback's pointer.cast(type)",
      () => call("apply", c.ptr(Handle), () => 7),
      () => {
        using callback = Unary.callback(() => 7);
        return call("apply", c.ptr(Handle), callback.pointer.cast(Handle));
      },
      7,
    ],
    [
      "declare it with c.fn",
      () => call("apply", "pointer", () => 7),
      () => call("apply", Unary, () => 7),
      7,
    ],
    [
      "pass a longer one",
      () => call("first", c.ptr(c.int), new Int32Array()),
      () => call("first", c.ptr(c.int), Int32Array.of(7)),
      7,
    ],
    [
      "or [] for an empty list",
      () => call("first", c.ptr(c.string), [null]),
      () => call("first", c.ptr(c.string), []),
      0,
    ],
    [
      "slice()",
      () => c.ptr(c.int).holder(resizable()),
      () => c.ptr(c.int).holder(resizable().slice()).value!.value,
      7,
    ],
    [
      "as c.pointer, or",
      () => call("byte", c.string, "\0a"),
      () => call("byte", c.pointer, new TextEncoder().encode("\0a")),
      97,
    ],
    [
      "in place as c.array(c.uint8, length)",
      () => c.chars(2).holder("\0a"),
      () => c.array(c.uint8, 2).create(new TextEncoder().encode("\0a")).at(1),
      97,
    ],
    [
      "toWellFormed()",
      () => call("byte", c.string, "\ud800"),
      () => call("byte", c.string, "\ud800".toWellFormed()),
      0xbf,
    ],
    [
      "add a zero",
      () => call("byte", c.string, Uint8Array.of(1, 7)),
      () => call("byte", c.string, Uint8Array.of(1, 7, 0)),
      7,
    ],
    [
      "declare it with c.in if C is given",
      () => call("byte", c.string, Uint8Array.of(1, 7)),
      () => call("byte", c.in(c.char), Uint8Array.of(1, 7)),
      7,
    ],
    [
      "round it first",
      () => call("small", c.int, 6.9),
      () => call("small", c.int, Math.round(6.9)),
      7,
    ],
    [
      "use Number()",
      () => call("small", c.int, true),
      () => call("small", c.int, Number(true)),
      1,
    ],
    [
      "use Number()",
      () => call("real", c.double, 7n),
      () => call("real", c.double, Number(7n)),
      7,
    ],
    [
      "use Boolean()",
      () => c.bool.holder(loose(2)),
      () => c.bool.holder(Boolean(2)).value,
      true,
    ],
    [
      "pass its .address",
      () => call("same", c.int64, seven),
      () => call("same", c.int64, seven.address),
      Number(seven.address),
    ],
    [
      "pass a bigint",
      () => c.int64.holder(2 ** 60),
      () => c.int64.holder(2n ** 60n).value,
      2n ** 60n,
    ],
    [
      "without c.number",
      () => c.number(c.int64).holder(2n ** 60n).value,
      () => c.int64.holder(2n ** 60n).value,
      2n ** 60n,
    ],
    [
      "pass BigInt(value)",
      () => Pointer.from(loose(8)),
      () => Pointer.from(BigInt(8))!.address,
      8n,
    ],
    [
      "pass its .native",
      () => call("first", "pointer", seven),
      () => call("first", "pointer", seven.native),
      7,
    ],
    [
      "pass its .bytes(length)",
      () => call("first", "buffer", Pointer.from(seven.address)),
      () => call("first", "buffer", Pointer.from(seven.address)!.bytes(4)),
      7,
    ],
    [
      'declare it as "buffer"',
      () => call("first", "pointer", Int32Array.of(7)),
      () => call("first", "buffer", Int32Array.of(7)),
      7,
    ],
    [
      "declare it as c.string",
      () => call("byte", "pointer", "ab"),
      () => call("byte", c.string, "ab"),
      98,
    ],
    [
      "pass its value",
      () => Point.create(loose(Point.holder({ x: 7 }))),
      () => Point.create(Point.holder({ x: 7 }).value).x,
      7,
    ],
    [
      "spread type.toObject(view)",
      () => Point.create({ ...Point.create({ x: 7 }) }),
      () => Point.create({ ...Point.toObject(Point.create({ x: 7 })) }).x,
      7,
    ],
    [
      "give one member",
      () => Either.create(loose({ i: 7, f: 1 })),
      () => Either.create({ i: 7 }).i,
      7,
    ],
    [
      "give its elements to create",
      () => loose(Flexible.create()).rest = [7],
      () => Flexible.create({ rest: [7] }).rest.value,
      7,
    ],
    [
      "pointer.value.x",
      () => loose(Point.holder()).x = 7,
      () => Point.holder().value.x = 7,
      7,
    ],
    [
      "at(index)",
      () => c.array(Point, 1).create().typed,
      () => c.array(Point, 1).create([{ x: 7 }]).at(0).x,
      7,
    ],
    [
      "cast the pointer",
      () => loose(seven.cast(c.void)).value,
      () => seven.cast(c.void).cast(c.int).value,
      7,
    ],
    [
      "make a holder of c.ptr to it",
      () => loose(Handle).holder(),
      () => c.ptr(Handle).holder().value,
      null,
    ],
    [
      "use holder for the others",
      () => new Arena().create(loose(c.int)),
      () => new Arena().holder(c.int, 7).value,
      7,
    ],
    [
      "for none, give []",
      () => c.fn({ parameters: [c.void], result: c.int }),
      () => `${c.fn({ parameters: [], result: c.int })}`,
      "int (*)(void)",
    ],
    [
      "allowMissing: true",
      () => open({ no: "int no(void)" }),
      () =>
        using(
          open({ no: "int no(void)" }, { allowMissing: true }),
          (lib) => typeof lib.symbols.no,
        ),
      "function",
    ],
    [
      "mark it optional",
      () => open({ no: "int no(void)" }),
      () =>
        using(
          open({ no: { prototype: "int no(void)", optional: true } }),
          (lib) => lib.symbols.no,
        ),
      null,
    ],
    [
      "add it to the `types` option",
      () => open({ small: "int small(Count)" }),
      () =>
        using(
          open({ small: "int small(Count)" }, { types: { Count: c.int } }),
          (lib) => lib.symbols.small(7),
        ),
      7,
    ],
    [
      "with LPCWSTR",
      () => open({ unit16: "int unit16(LPCTSTR)" }),
      () =>
        using(
          open({ unit16: "int unit16(LPCWSTR)" }),
          (lib) => lib.symbols.unit16(TEXT),
        ),
      0xd83d,
    ],
    [
      ".with(c.int)",
      () =>
        using(
          open({ small: "int small(int, ...)" }),
          (lib) => lib.symbols.small(7, 1),
        ),
      () =>
        using(
          open({ small: "int small(int, ...)" }),
          (lib) => lib.symbols.small.with(c.int)(7, 1),
        ),
      7,
    ],
    [
      "new Uint8Array(buffer)",
      () => dlopen(loose(bytes.slice().buffer)),
      () =>
        using(
          dlopen(new Uint8Array(bytes.slice().buffer), {
            small: "int small(int)",
          }),
          (lib) => lib.symbols.small(7),
        ),
      7,
    ],
  ];
  for (const [words, provoke, mended, expected] of rows) {
    it(`works: ${words}`, () => {
      const message = messageOf(provoke);
      assert(message.includes(words), message);
      assertEquals(mended(), expected);
    });
  }
});
