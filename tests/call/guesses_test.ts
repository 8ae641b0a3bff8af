import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { dlopen } from "@holdfast/ffi";
import {
  namesCharacter,
  namesLength,
  namesTruth,
} from "../../src/call/guesses.ts";

function assertGuess(
  guess: (name: string) => boolean,
  yes: string,
  no: string,
) {
  assertEquals(yes.split(/\s+/).filter((name) => !guess(name)), []);
  assertEquals(no.split(/\s+/).filter(guess), []);
}

describe("a guess from a name", () => {
  it("finds a length by whole words", () =>
    assertGuess(
      namesLength,
      `len __len len2 length buflen mlen srcLen LEN len_a nbytes nbyte nByte
       cchText cbMultiByte nSize size bufsiz buf_sz sizeInBytes n __n N num count
       nchars nKey byte_count nMaxCount nNumberOfBytesToWrite XMLLength`,
      `silent filename calendar challenge lenient stolen is_stolen resize ptsize
       font_size account counter country ref_count size_class byte byte_order
       nFlags nCmdShow num_threads flags`,
    ));

  it("finds truth values and characters", () => {
    assertGuess(
      namesTruth,
      "gboolean BOOL VkBool32 my_bool_t",
      "bool_list int",
    );
    assertGuess(
      namesCharacter,
      "UChar gunichar2 WCHAR XML_Char",
      "charge_t Chart",
    );
  });

  it("decides whether a string may have a NUL, unless lengths says", () => {
    const prototype = "size_t strlen(const char *path, int silent)";
    using libc = dlopen("c", {
      silent: prototype,
      named: prototype.replace("silent", "buflen") as typeof prototype,
      stated: { prototype, lengths: [1] },
    });
    const { silent, named, stated } = libc.symbols;
    assertThrows(() => silent("a.txt\0.png", 1), TypeError, "NUL");
    assertEquals([named("a\0b", 3), stated("a\0b", 3)], [1n, 1n]);
  });
});
