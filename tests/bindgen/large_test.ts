import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { beforeAll, describe, it } from "@std/testing/bdd";
import { c } from "../../mod.ts";
import { compileLibrary } from "../support/mod.ts";
import { generate, load, userPackage, writeFiles } from "./generate.ts";

const HEADER = `
  /** It’s × 2. */
  struct item { long count; };
  struct other;
  int abs(int value);
  void take(struct item *item);
  struct other *give(void);
  ${
  Array.from(
    { length: 2000 },
    (_, i) => `int filler_function_${i}(struct item *first, long second);`,
  ).join("\n")
}`;

const PROGRAM = `
  import { c, dlopen } from "@holdfast/ffi";
  import { item, open, symbols } from "./large.ts";
  using library = open(undefined, { global: false });
  const { errno, value } = library.variant("abs", { errno: true })(-2);
  using own = dlopen("c", { size: { ...symbols.abs, name: "abs", result: c.bool32 } });
  const truth: boolean = own.symbols.size(-1);
  console.log(typeof errno, value, truth);
  export function misuse(): void {
    // @ts-expect-error: a pointer to another struct
    library.symbols.take(library.symbols.give());
    // @ts-expect-error: one argument short
    library.symbols.filler_function_7(item.holder());
    // @ts-expect-error: no such function
    library.variant("absent", { errno: true });
    // @ts-expect-error: a long is a bigint
    item.create().count.toFixed();
  }
`;

const CLASSES = Array.from({ length: 20 }, (_, i) => i);

const FAMILIES = `
  int first(const char *text);
  ${
  CLASSES.map((i) => `
    typedef struct { char before[${i + 1}]; int id; } class${i};
    int id${i}(int type1);
    #define ID${i} (id${i}(0))
    #define IS${i}(symbol1) (((class${i} *) (symbol1))->id == id${i}(first("s.id0") - 41))
    #define AS${i}(p) (id0(1), (class${i} *) (p))`).join("")
}
`;

describe("macros that have one form", () => {
  it("share a body, and each keeps its own functions and types", async () => {
    const library = compileLibrary(
      "int first(const char *text) { return text[1]; }" +
        CLASSES.map((i) => `int id${i}(int x) { return ${i * 100} + x; }`).join(
          "\n",
        ),
    );
    const header = writeFiles({ "families.h": FAMILIES });
    const { code, module } = await load(header, "--library", library);
    assertEquals(code.match(/^function body/gm)?.length, 3);
    using lib = module.open();
    for (const i of CLASSES) {
      const type = module[`class${i}`], s = lib.symbols;
      const object = type.holder({ id: i * 100 + 5 });
      assertEquals([
        s[`ID${i}`],
        s[`IS${i}`](object),
        s[`IS${i}`](type.holder()),
      ], [i * 100, 1, 0]);
      assertEquals(s[`AS${i}`](object.cast(c.void)).value.id, i * 100 + 5);
    }
    const deno = userPackage({ "families.ts": await generate(header) });
    await deno("lint", "families.ts");
    await deno("check", "families.ts");
  });
});

describe("a large module", () => {
  let code: string, deno: (...args: string[]) => Promise<string>;

  beforeAll(async () => {
    code = await generate(writeFiles({ "large.h": HEADER }), "--library", "c");
    deno = userPackage({ "large.ts": code, "main.ts": PROGRAM }, ["large.ts"]);
  });

  it("is not checked again, and gives a program every type", async () => {
    assert(/^\/\/ @ts-nocheck/m.test(code));
    assertEquals(
      await deno("run", "--check", "--allow-ffi", "main.ts"),
      "number 2 true\n",
    );
  });

  it("passes lint and fmt, and can be published", async () => {
    await deno("lint", "large.ts");
    await deno("fmt", "--check", "large.ts");
    await deno("publish", "--dry-run", "--allow-dirty");
  });

  it("has its comments in ASCII", () => {
    assertStringIncludes(code, "/** It's &#215; 2. */");
  });
});
