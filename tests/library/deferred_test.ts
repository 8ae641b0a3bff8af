import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { LIBC } from "../support/mod.ts";

function tableOfGetters(read: string[]) {
  return {
    get abs() {
      read.push("abs");
      return { parameters: [c.int], result: c.int } as const;
    },
    get wrong() {
      read.push("wrong");
      return { parameters: [c.void], result: c.int } as const;
    },
  };
}

describe("an entry that is a getter", () => {
  it("is read once, at its first use, where symbols may be missing", () => {
    const read: string[] = [];
    using library = dlopen(LIBC, tableOfGetters(read), { allowMissing: true });
    assertEquals([Object.keys(library.symbols), read], [["abs", "wrong"], []]);
    assertEquals(library.variant("abs", { errno: true })(-1).value, 1);
    assertEquals([library.symbols.abs(-2), read], [2, ["abs"]]);
    assertThrows(() => library.symbols.wrong, TypeError, "declare wrong");
  });

  it("is otherwise checked at once", () => {
    assertThrows(
      () => dlopen(LIBC, tableOfGetters([])),
      TypeError,
      "declare wrong",
    );
  });
});
