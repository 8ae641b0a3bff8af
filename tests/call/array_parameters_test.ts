import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { coldAndHot } from "../support/mod.ts";

const Two = c.array(c.int, 2);
const { symbols: libc } = dlopen("c", {
  strcmp: { parameters: [c.chars(4), c.chars(4)], result: c.int },
  strchr: { parameters: [c.chars(4), c.int], result: c.string },
  memcmp: { parameters: [Two, Two, c.size_t], result: c.int },
});

describe("the copy made for an array parameter", () => {
  it("ends in NUL even if the string fills the array", () =>
    coldAndHot(() => {
      assertEquals(libc.strcmp("abcd", "abcd"), 0);
      assertEquals(libc.strchr("abcd", "c".charCodeAt(0)), "cd");
      assertThrows(() => libc.strcmp("abcde", ""), RangeError, "4 bytes");
    }, libc.strcmp));

  it("names the function and the argument in its errors", () =>
    coldAndHot(() => {
      assertEquals(libc.memcmp([1], Int32Array.of(1, 0), 8), 0);
      assertThrows(
        () => libc.memcmp([], [1, 0.5], 8),
        TypeError,
        "Cannot call memcmp: element 1 of argument 2 (int) must be an integer",
      );
    }, libc.memcmp));
});
