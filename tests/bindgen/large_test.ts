import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { beforeAll, describe, it } from "@std/testing/bdd";
import { generate, userPackage, writeFiles } from "./generate.ts";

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
