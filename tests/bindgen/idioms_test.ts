// Idioms of real headers. The C compiler says what each should give.
import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { afterAll, describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { compileLibrary } from "../support/mod.ts";
import {
  generate,
  headerPath,
  load,
  omissionsOf,
  userPackage,
} from "./generate.ts";

const HEADER = headerPath("idioms.h");
const library = compileLibrary(`
  #include "${HEADER}"
  int (twice)(int x) { return 2 * x; }
  double halved(int x) { return x / 2.0; }
  int units(const UniChar *text) { return *text ? *text + units(text + 1) : 0; }
  int first(const sample *samples) { return *samples; }
  int pack(const char *src, char *dst, int n) { return *dst = src[n - 1]; }
  int hash(const char *key, int seed, size_t n) { return seed + key[n - 1]; }
  int resolve(const char *path, char *buffer, size_t size) { return *path; }

  const lib_options_t usual = LIB_INIT_OPTIONS, fast = LIB_OPTIONS_INIT_FAST;
  const int sizes[] = {
    sizeof(code), sizeof(struct narrow_ctx), sizeof(WORD), sizeof(OFFSET),
  };
  int c_units(void) { return units(u"é😀"); }
  int c_signs(int size) {
    __big_struct z = { 9, size };
    __real_struct f = { 9, -size };
    return big_sgn(&z) * 10 + real_sgn(&f);
  }
  double c_assigned(int at) {
    int y, x;
    double half;
    GET_YX(at, y, x);
    ADVANCE(x, y);
    HALVE(half, x);
    return half;
  }
  int c_unsigned(unsigned p) { return RED(p) + ALPHA(p) * 1000 + GREEN(p); }
  int c_signed(int p) { return RED(p) + ALPHA(p) * 1000 + GREEN(p); }
`);
const { code, module: m } = await load(HEADER, "--library", library);

describe("idioms of headers", () => {
  const lib = m.open(), s = lib.symbols;
  const compiled = dlopen(library, {
    sizes: { variable: c.array(c.int, 4) },
    usual: { variable: m.lib_options_t },
    fast: { variable: m.lib_options_t },
    c_units: "int c_units(void)",
    c_signs: "int c_signs(int)",
    c_assigned: "double c_assigned(int)",
    c_unsigned: "int c_unsigned(unsigned)",
    c_signed: "int c_signed(int)",
  });
  const oracle = compiled.symbols;
  afterAll(() => {
    lib.close();
    compiled.close();
  });

  it("tells structs with the same fields apart by the words in their names", () => {
    const z = m.__big_struct.holder({ room: 9, size: -3 });
    const f = m.__real_struct.holder({ exponent: 9, size: 3 });
    assertEquals(m.big_sgn(z) * 10 + m.real_sgn(f), oracle.c_signs(-3));
    assertThrows(() => m.big_sgn(f), TypeError, "big_sgn: argument 1");
    const table = m.Lib_HashTable.holder({ slot: 4 });
    assertEquals(m.Lib_SameSlot(table, m.Lib_HashEntry.holder({ slot: 4 })), 1);
  });

  it("exports a macro for a type as that type", () => {
    assertEquals(
      [m.code, m.narrow_ctx, m.WORD, m.OFFSET].map(({ size }) => size),
      [...oracle.sizes.value],
    );
    assertEquals([m.code === m.code_8, m.TEXT === c.string], [true, true]);
    const context = m.narrow_ctx.holder();
    assertEquals(m.CTX_PTR.holder(context).value.address, context.address);
    assertStringIncludes(code, "/** A machine word. */");
  });

  it("runs the macro where the library lacks the function of its name", () => {
    const object = m.object.holder({ references: 1 });
    assertEquals([s.is_shared(object), s.retain(object), s.is_shared(object)], [
      0n,
      undefined,
      1n,
    ]);
    assertEquals(lib.variant("twice", { errno: true })(4).value, 8);
    assertEquals(s.twice.pointer === undefined, false);
    assertThrows(() => s.guarded(1), Error, "Cannot find the symbol guarded");
  });

  it("needs the stand-in to be in the table", () => {
    const { retain, retain_macro } = m.symbols;
    dlopen(library, { retain, retain_macro }).close();
    assertThrows(() => dlopen(library, { retain }), Error, "symbol retain");
    assertThrows(
      () => dlopen(library, { retain: { ...retain, fallback: 1 } }),
      TypeError,
      "fallback",
    );
    const closed = m.open();
    closed.close();
    assertThrows(() => closed.symbols.retain(null), Error, "closed");
  });

  it("takes a string for 16-bit characters, and not for other integers", () => {
    assertEquals(s.units("é😀"), oracle.c_units());
    assertEquals(s.units(Uint16Array.of(1, 2, 0)), 3);
    assertThrows(() => s.first("a"), TypeError, "first");
  });

  it("takes any bytes where their length comes further on", () => {
    const bytes = Uint8Array.of(1, 2), out = new Uint8Array(1);
    assertEquals([s.pack(bytes, out, 2), s.pack("ab", out, 2)], [2, 98]);
    assertEquals(s.hash(bytes, 10, 2), 12);
    assertThrows(() => s.resolve(bytes, out, 1), TypeError, "ends in NUL");
  });

  it("finds the struct of an initialiser with INIT inside its name", () => {
    assertEquals(
      [m.LIB_INIT_OPTIONS, m.LIB_OPTIONS_INIT_FAST].map((init) =>
        m.lib_options_t.toObject(m.lib_options_t.create(init))
      ),
      [oracle.usual, oracle.fast].map(({ value }) =>
        m.lib_options_t.toObject(value)
      ),
    );
  });

  it("takes a holder for a number that a macro assigns to", () => {
    const y = c.int.holder(), x = c.int.holder(), half = c.double.holder();
    m.GET_YX(243, y, x);
    m.ADVANCE(x, y.value);
    s.HALVE(half, x.value);
    assertEquals(half.value, oracle.c_assigned(243));
    assertThrows(() => s.HALVE(x, 1), TypeError, "HALVE: argument 1");
    assertStringIncludes(code, "It assigns to `y` and `x`");
  });

  it("takes either sign where only some bits are used", () => {
    const sum = (p: number) => m.RED(p) + m.ALPHA(p) * 1000 + m.GREEN(p);
    for (const pixel of [0xffc8c8c8, 0x80000001, 0x7f01ff02]) {
      assertEquals(sum(pixel), oracle.c_unsigned(pixel));
      assertEquals(sum(pixel | 0), oracle.c_signed(pixel | 0));
    }
    assertThrows(() => m.RED(2 ** 32), RangeError, "RED");
    // These give one value for an int and another for an unsigned.
    assertThrows(() => m.TOP(0xffc8c8c8), RangeError, "TOP");
    assertThrows(() => m.TOP_WIDE(0xffc8c8c8), RangeError, "TOP_WIDE");
  });

  it("lists the rest", () => {
    assertEquals(omissionsOf(code).sort(), [
      "CLEAR: assigns to an argument, or takes its address",
      "CONST: not a constant number, string or address",
      "NONSENSE: not a constant number, string or address",
      "SIZE_OF: no one struct has the fields that it uses of an argument",
      "WITH_WIDTH: pastes an argument into a name",
    ]);
  });

  it("types each use", async () => {
    const deno = userPackage({
      "idioms.ts": await generate(HEADER),
      "use.ts": `import { c, type Pointer } from "@holdfast/ffi";
import * as m from "./idioms.ts";

const s = m.open().symbols;
export const own: Pointer<typeof m.code> = m.code_8.holder();
export const shared: bigint = s.is_shared(m.object.holder());
export const sum: number = s.units("a") + s.units(m.UniChar.holder()) + m.RED(-1);
s.pack("a", new Uint8Array(1), s.hash(new Uint8Array(1), 0, 1));
m.GET_YX(1, c.int.holder(), c.int.holder());
// @ts-expect-error: not a holder
m.ADVANCE(1, 2);
// @ts-expect-error: not text
s.first("a");
`,
    }, ["idioms.ts"]);
    await deno("lint", "idioms.ts");
    await deno("check", "use.ts");
  });
});
