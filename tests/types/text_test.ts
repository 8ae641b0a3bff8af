import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, Pointer } from "../../mod.ts";
import { coldAndHot } from "../support/mod.ts";

describe("pointer.string(length)", () => {
  it("reads exactly that many code units", () => {
    const bytes = c.array(c.uint8, 5).holder([97, 0, 0xc3, 0xa9, 100]).cast(
      c.char,
    );
    const wide = c.array(c.uint16, 3).holder([97, 0, 0x20ac]).cast(c.uint16);
    coldAndHot(() => {
      assertEquals([bytes.string(4), bytes.string(1n), bytes.string(0)], [
        "a\0é",
        "a",
        "",
      ]);
      assertEquals([wide.string(3), wide.string(3, "utf-16le")], [
        "a\0€",
        "a\0€",
      ]);
    });
    assertEquals(bytes.string(3, "latin1"), "a\0Ã");
    assertEquals(Pointer.from(bytes.address)!.string(5), "a\0éd");
    assertThrows(() => bytes.string(6), RangeError, "5 bytes left");
    assertThrows(() => wide.string(4), RangeError, "8 are needed");
    assertThrows(() => bytes.string(-1), RangeError, "0 or more");
    assertThrows(() => bytes.string(0.5), TypeError, "an integer");
  });
});

describe("inline text", () => {
  it("may have any code unit", () => {
    const Name = c.struct("Name", {
      wide: c.chars(3n, c.wchar_t),
      utf16: c.chars(2, c.uint16),
    });
    const name = Name.create({ wide: "abc" });
    coldAndHot(() => {
      name.wide = "é€", name.utf16 = "😀";
      assertEquals([name.wide, name.utf16], ["é€", "😀"]);
    });
    assertEquals(Name.offsetOf("utf16"), 3 * c.wchar_t.size);
    assertThrows(
      () => name.utf16 = "abc",
      RangeError,
      "2 code units of UTF-16",
    );
    assertThrows(() => c.chars(2, c.double as never), TypeError, "code unit");
  });

  it("may fill an array of characters, and no other", () => {
    for (const unit of [c.char, c.uchar, c.uint16, c.uint32, c.wchar_t]) {
      const holder = c.array(unit, 3).holder("abc");
      coldAndHot(() => {
        holder.value = "hi";
        assertEquals([...holder.value], [104, 105, 0]);
      });
      assertThrows(() => holder.value = "long", RangeError, "at most 3");
    }
    // @ts-expect-error: an int is no character
    assertThrows(() => c.array(c.int, 3).create("hi"), TypeError);
    const Note = c.struct("Note", { id: c.int, text: c.array(c.char) });
    const note = Note.create({ text: "€€" });
    assertEquals([note.text.string(), note.text[6]], ["€€", 0]);
  });
});

describe("a callback's text result", () => {
  it("is copied if it has no NUL", () => {
    const bytes = Uint8Array.of(97, 98, 99).subarray(0, 2);
    using narrow = c.fn({ parameters: [], result: c.string }).callback(() =>
      bytes
    );
    using wide = c.fn({ parameters: [], result: c.string16 }).callback(() =>
      Uint16Array.of(0x20ac)
    );
    coldAndHot(() => assertEquals([narrow(), wide()], ["ab", "€"]));
  });
});

describe("an empty typed array", () => {
  it("is a const pointer that is not NULL", () => {
    const Address = c.fn({ parameters: [c.uintptr_t], result: c.bool });
    using isSet = Address.callback((address) => address !== 0n);
    const reads = c.fn({ parameters: [c.in(c.double)], result: c.bool }).from(
      isSet.pointer,
    );
    const writes = c.fn({ parameters: [c.ptr(c.double)], result: c.bool }).from(
      isSet.pointer,
    );
    coldAndHot(() => assertEquals(reads(new Float64Array(0)), true));
    assertThrows(() => writes(new Float64Array(0)), RangeError, "8 bytes");
  });
});

describe("a DWORD", () => {
  it("takes the negative number that | makes of flags", () => {
    using lib = dlopen("c", {
      abs: "int abs(DWORD flags)",
      strict: { name: "abs", prototype: "int abs(UINT32 count)" },
    });
    coldAndHot(() =>
      assertEquals(lib.symbols.abs(0x80000000 | 1), 2 ** 31 - 1)
    );
    assertThrows(() => lib.symbols.abs(-(2 ** 31) - 1), RangeError);
    assertThrows(() => lib.symbols.strict(-1), RangeError);
  });
});
