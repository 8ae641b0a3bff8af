import { assert, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c } from "@holdfast/ffi";

describe("a derived descriptor", () => {
  it("is made once, so that a loop generates no code", () => {
    const Pair = c.struct("Pair", { a: c.int });
    const ways = [
      () => c.ptr(Pair),
      () => c.ptr(c.ptr(c.char)),
      () => c.in(Pair),
      () => c.chars(7),
      () => c.array(Pair, 3),
      () => c.out(c.ptr(Pair)),
      () => c.inout(c.ptr(Pair)),
    ];
    for (const way of ways) assert(way() === way());
    assert(new Set<unknown>(ways.map((way) => way())).size === ways.length);
  });

  it("is still checked", () => {
    for (const bad of [null, 1, {}] as never[]) {
      assertThrows(() => c.ptr(bad), TypeError, "the target");
      assertThrows(() => c.out(bad), TypeError, "the type");
    }
    assertThrows(() => c.chars(-1), RangeError, "the length");
  });
});
