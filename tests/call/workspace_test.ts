// However a call ends, it gives back its scratch memory.
import { assertEquals, assertThrows } from "@std/assert";
import { afterAll, describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { scratch } from "../../src/memory/scratch.ts";
import { coldAndHot, compileLibrary } from "../support/mod.ts";

describe("scratch memory", () => {
  const library = dlopen(
    compileLibrary(`void first(const char *text, int *out, void (*then)(void)) {
      *out = text[0];
      if (then) then();
    }`),
    {
      first: {
        parameters: [
          c.string,
          c.out(c.int),
          c.fn({ parameters: [], result: c.void }),
        ],
        result: c.void,
      },
    },
  );
  afterAll(() => library.close());
  const { first } = library.symbols;

  it("is free after a call that returns", () => {
    coldAndHot(() => {
      assertEquals([first("A", null), scratch.top], [[65], 0]);
    });
  });

  it("is free after a later argument is refused", () => {
    assertThrows(() => first("A", 1 as never), TypeError);
    assertEquals(scratch.top, 0);
  });

  it("is free after a callback throws", () => {
    const fail = () => {
      throw new SyntaxError("failed");
    };
    assertThrows(() => first("A", fail), SyntaxError);
    assertEquals(scratch.top, 0);
  });
});
