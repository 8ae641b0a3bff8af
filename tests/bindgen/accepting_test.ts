// What the parameters, results and fields of a generated module take and give.
import { assertEquals, assertThrows } from "@std/assert";
import { afterAll, describe, it } from "@std/testing/bdd";
import { c, dlopen, type Pointer } from "../../mod.ts";
import { compileLibrary } from "../support/mod.ts";
import { generate, headerPath, load, userPackage } from "./generate.ts";

const HEADER = headerPath("accepting.h");
const library = compileLibrary(`#include "${headerPath("accepting.c")}"`);
const { module: m } = await load(HEADER, "--library", library);

describe("a generated module", () => {
  const lib = m.open(), s = lib.symbols;
  afterAll(() => lib.close());

  it("gives a string of the length that C reports, cold and hot", () => {
    const length = c.size_t.holder();
    for (let i = 0; i < 20_000; i++) assertEquals(s.counted(length), "a\0bc");
    assertEquals(s.counted(new BigUint64Array(1)), "a\0bc");
    assertEquals(s.inline_counted(length), "ab");
    assertEquals([s.counted(null), s.inline_counted(null)], ["a", "abc"]);
    assertEquals(
      [0, -1, 99].map((given) => s.signed_count(c.int.holder(), given)),
      ["", "abc", null],
    );
  });

  it("does not take other out-parameters for that length", () => {
    const size = c.size_t.holder();
    assertEquals(s.at_position(size), "abc");
    assertEquals(s.beside_buffer(new Uint8Array(4), size), "abc");
  });

  it("keeps that length in the variants that it applies to", async () => {
    const size = c.size_t.holder();
    assertEquals(lib.variant("counted", { out: [0] })(), ["a\0bc", 4n]);
    const later = lib.variant("counted", { nonblocking: true });
    assertEquals(await later(size), "a\0bc");
    const raw = lib.variant("counted", { result: c.ptr(c.char) });
    assertEquals(raw(size).string(6), "a\0bcde");
  });

  it("refuses less than a declared length", () => {
    const short = new Uint8Array(new ArrayBuffer(32), 0, 31);
    for (let i = 0; i < 20_000; i++) s.fill(new Uint8Array(32));
    assertThrows(() => s.fill(short), RangeError, "32");
    assertThrows(() => s.fill(c.array(c.uchar, 31).create()), RangeError);
    assertThrows(() => s.fill(c.uchar.holder()), RangeError);
    assertThrows(() => s.last_byte(new Uint8Array(0)), RangeError);
    assertThrows(() => s.sum([1, 2]), RangeError);
    assertThrows(() => lib.variant("sum", { out: [0] }), TypeError);
    assertThrows(() => lib.variant("fill", { out: [0] }), TypeError, "32");
  });

  it("takes anything else that the pointer takes", () => {
    assertEquals([s.fill(null), s.fill(new Uint8Array(33))], [0, 1]);
    assertEquals(s.fill(c.array(c.uchar, 32).holder()), 1);
    assertEquals([s.sum([1, 2, 3]), s.sum([1, 2, 3, 4])], [6, 6]);
    assertEquals([s.last_byte("abcd"), s.last_byte("a")], [100, 0]);
    assertEquals([s.last_char("a"), s.last_written("a")], [97, 97]);
  });

  it("takes negative flags for a DWORD", () => {
    assertEquals([s.top_bits(1 << 31 | 1), s.top_bits(1n << 30n)], [2, 1]);
    assertThrows(() => s.top_bits(-(2 ** 31) - 1), RangeError);
  });

  it("type-checks all that its fields and parameters accept", async () => {
    const deno = userPackage({
      "bindings.ts": await generate(HEADER, "--library", library),
      "main.ts": Deno.readTextFileSync(headerPath("accepting_user.ts.txt")),
    });
    await deno("run", "--check", "--allow-ffi", "main.ts");
  });
});

Deno.test("atLeast and resultLength are checked when they are declared", () => {
  const declare = (flags: object) => () =>
    dlopen(library, { negate: { prototype: "int negate(int)", ...flags } })
      .symbols.negate;
  assertThrows(declare({ atLeast: { 0: 2 } }), TypeError, "is no pointer");
  assertThrows(declare({ atLeast: { 1: 2 } }), TypeError, "atLeast");
  assertThrows(declare({ resultLength: 0 }), TypeError, "c.string result");
  assertThrows(declare({ resultLength: 1 }), TypeError, "resultLength");
});

Deno.test("an inline entry checks atLeast too", () => {
  const second = c.inline({
    second: {
      parameters: [c.in(c.int)],
      result: c.int,
      atLeast: { 0: 3 },
      inline: () => (values: Pointer) => values.at(1),
    },
  }, "second");
  assertEquals(second([1, 2, 3]), 2);
  assertThrows(() => second([1, 2]), RangeError);
});
