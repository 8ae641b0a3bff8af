// What surrounds a pasted declaration, and which symbol it binds.
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { headerSymbol } from "../../src/platform/c_symbols.ts";
import { parsePrototype } from "../../src/syntax/prototype.ts";
import { LINUX_PASTES, PASTES } from "./pastes.ts";

function spelled(text: string, types = {}) {
  const { name, parameters, result } = parsePrototype(text, types);
  return `${result} ${name}(${parameters})`;
}

describe("a pasted prototype", () => {
  for (
    const [pasted, plain] of [
      ...PASTES,
      ...Deno.build.os === "linux" ? LINUX_PASTES : [],
    ]
  ) {
    it(
      JSON.stringify(pasted),
      () => assertEquals(spelled(pasted), spelled(plain)),
    );
  }

  it("takes the user's types before its own typedefs and ours", () => {
    const types = { T: c.double, iconv_t: c.int, div_t: c.float };
    assertEquals(
      spelled("typedef int T; T f(iconv_t, div_t)", types),
      spelled("double f(int, float)"),
    );
  });

  it("is refused where skipping could change the call", () => {
    const doubling = Array.from(
      { length: 30 },
      (_, i) => `typedef void (*t${i + 1})(t${i}, t${i});`,
    ).join("");
    for (
      const [text, problem] of [
        ["int f(int a\n#ifdef B\n, int b\n#endif\n)", "#ifdef"],
        [
          "#if A\ntypedef int T;\n#else\ntypedef long T;\n#endif\nT f(void)",
          "defined twice",
        ],
        ["typedef enum { A = 1L << 40 } E; E f(void)", "may not be an int"],
        ["typedef struct { int a; } S; S f(void)", "S has no known size"],
        ["typedef struct { char a; } ENTRY; ENTRY f(void)", "no known size"],
        [`typedef int t0; ${doubling} void f(t30)`, "stand for over"],
      ]
    ) assertThrows(() => parsePrototype(text), SyntaxError, problem);
  });

  it("returns the C library's structs by value", () => {
    using libc = dlopen("c", { div: "div_t div(int, int);" });
    const { quot, rem } = libc.symbols.div(7, 2);
    assertEquals([quot, rem], [3, 1]);
  });
});

describe("the symbol of a function", () => {
  it("has macOS's suffixes", () => {
    assertEquals(
      ["stat", "realpath", "open"].map((name) =>
        headerSymbol(name, undefined, "darwin")
      ),
      ["stat$INODE64", "realpath$DARWIN_EXTSN", undefined],
    );
  });
});
