import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { c, dlopen } from "../../mod.ts";
import { coldAndHot, fixture, WINDOWS } from "../support/mod.ts";

const size = c.number(c.size_t);
const { symbols: lib } = dlopen(fixture("patterns"), {
  length8: { parameters: [c.string], result: size },
  length16: { parameters: [c.string16], result: size },
  length_wide: { parameters: [c.wstring], result: size },
  echo8: { name: "echo_text", parameters: [c.string], result: c.string },
  echo16: { name: "echo_text", parameters: [c.string16], result: c.string16 },
  echo_wide: { name: "echo_text", parameters: [c.wstring], result: c.wstring },
  inside: { name: "echo_text", parameters: [c.string], result: c.ptr(c.char) },
  decode: { name: "echo_text", parameters: [c.pointer], result: c.string },
  compare: { parameters: [c.string, c.string], result: c.int },
});

function checkRoundTrip(text: string) {
  assertEquals(lib.length8(text), new TextEncoder().encode(text).length);
  assertEquals(lib.length16(text), text.length);
  assertEquals(lib.length_wide(text), (WINDOWS ? text : [...text]).length);
  for (const echo of [lib.echo8, lib.echo16, lib.echo_wide]) {
    assertStrictEquals(echo(text), text);
  }
  assertStrictEquals(c.string.holder(text).value, text);
}

describe("strings", () => {
  it("round-trip in all three encodings", () => {
    const text = fc.oneof(
      fc.string({ maxLength: 80, size: "max" }),
      fc.string({ unit: "binary", maxLength: 80, size: "max" }),
    ).filter((each) => !each.includes("\0"));
    fc.assert(fc.property(text, checkRoundTrip), { seed: 1, numRuns: 400 });
    coldAndHot(() =>
      ["", "a\u{1f600}", "\ufeffmarked"].forEach(checkRoundTrip)
    );
  });

  it("round-trip at every length around the fast paths' limits", () => {
    for (let length = 0; length < 70; length++) {
      const text = Array.from({ length }, (_, i) => String.fromCharCode(40 + i))
        .join("");
      checkRoundTrip(text);
      checkRoundTrip(`${text}é`);
    }
  });

  it("may be larger than scratch memory", () => {
    const text = "é".repeat(3_000_000);
    assertEquals(lib.echo8(text) === text, true);
    assertEquals(Math.sign(lib.compare(`${text}a`, `${text}b`)), -1);
  });

  it("do not overwrite each other within a call", () =>
    coldAndHot(() => {
      assertEquals(
        Math.sign(lib.compare("0123456789abcdef", "0123456789abcdeg")),
        -1,
      );
      assertEquals(lib.compare("x".repeat(100), "x".repeat(100)), 0);
    }));

  it("pass null as NULL", () => {
    for (const echo of [lib.echo8, lib.echo16, lib.echo_wide]) {
      assertStrictEquals(echo(null), null);
    }
  });

  it("refuse NUL and lone surrogates, short and long", () =>
    coldAndHot(() => {
      for (const padding of ["", "é", "x".repeat(100)]) {
        for (const length of [lib.length8, lib.length16, lib.length_wide]) {
          assertThrows(() => length(`${padding}\0b`), TypeError, "without NUL");
        }
        for (const lone of ["\ud83d", "\ude00", "\ud83dx"]) {
          assertThrows(
            () => lib.length8(padding + lone),
            TypeError,
            "surrogate",
          );
          const wide = () => lib.echo_wide(padding + lone);
          // Windows' wide strings are UTF-16, which has room for one.
          if (WINDOWS) assertEquals(wide(), padding + lone);
          else assertThrows(wide, TypeError, "surrogate");
          assertEquals(lib.echo16(padding + lone), padding + lone);
        }
      }
    }, lib.length8));

  it("replace bytes that are not UTF-8", () => {
    assertEquals(lib.decode(Uint8Array.of(97, 0xff, 98, 0)), "a\ufffdb");
  });

  it("decode any bytes as TextDecoder does", () => {
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    const edges = [
      0x41,
      0x7f,
      0x80,
      0x8f,
      0x90,
      0x9f,
      0xa0,
      0xbf,
      0xc0,
      0xc2,
      0xdf,
      0xe0,
      0xed,
      0xef,
      0xf0,
      0xf4,
      0xf5,
    ];
    const bytes = fc.array(fc.constantFrom(...edges), { maxLength: 5 });
    fc.assert(
      fc.property(fc.nat(36), bytes, (padding, tail) => {
        const given = Uint8Array.of(...new Array(padding).fill(0x61), ...tail);
        const expected = decoder.decode(given);
        assertEquals(lib.decode(Uint8Array.of(...given, 0)), expected);
        const exact = c.array(c.uint8, given.length).holder(given);
        assertEquals(exact.string(), expected);
      }),
      { seed: 2, numRuns: 4000 },
    );
  });

  it("take bytes only if they end in NUL", () => {
    assertEquals(lib.length8(Uint8Array.of(97, 98, 0)), 2);
    assertEquals(lib.length8(c.chars(4).holder("abc")), 3);
    assertThrows(
      () => lib.length8(Uint8Array.of(97)),
      TypeError,
      "ends in NUL",
    );
    assertThrows(
      () => lib.length8(c.chars(3).holder("abc")),
      TypeError,
      "ends in NUL",
    );
  });

  it("outlive the call when C returns a pointer into them", () =>
    coldAndHot(() => {
      const first = lib.inside("first")!;
      lib.length8("something else");
      assertEquals(first.string(), "first");
      assertThrows(() => first.at(6), RangeError, "from 0 to 5");
    }));
});
