import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { fixture } from "../support/mod.ts";

describe("the cache of dynamic calls", () => {
  it("tells apart arrays that differ only in length", () => {
    using library = dlopen(fixture("declaring"));
    const sum = (length: number, values: number[]) =>
      library.call("sum_list", {
        returning: "int",
        taking: [c.array(c.int, length), "size_t"],
        as: [values, values.length],
      })[0];
    assertEquals([sum(2, [1, 2]), sum(3, [1, 2, 3])], [3, 6]);
    assertThrows(() => sum(2, [1, 2, 3]), RangeError);
  });

  it("does so behind a pointer too", () => {
    using library = dlopen(fixture("declaring"));
    const pair = c.array(c.int, 2).holder([1, 2]);
    const sum = (length: number) =>
      library.call("sum_list", {
        returning: "int",
        taking: [c.ptr(c.array(c.int, length)), "size_t"],
        as: [pair, 2],
      })[0];
    assertEquals(sum(2), 3);
    assertThrows(() => sum(3), Error, "int (*)[3]");
  });
});
