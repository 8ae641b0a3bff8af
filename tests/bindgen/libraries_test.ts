// Generated modules in a user's package: Deno's own tools judge them.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { beforeAll, describe, it } from "@std/testing/bdd";
import { fromRoot } from "../support/mod.ts";
import { generate, headerPath, userPackage, writeFiles } from "./generate.ts";
import { TASKS } from "./tasks.ts";

/** Every form of declaration, with names of each length round the line's limit. */
function headerOfAllWidths(): string {
  const declarations = Array.from(
    { length: 90 },
    (_, width) =>
      `typedef unsigned long long t@;
     typedef t@ *p@;
     typedef struct o@ o@;
     typedef enum { m@ = -1 } e@;
     typedef void (*c@)(const char *a@, t@ **b);
     #pragma pack(push, 2)
     struct s@ { struct s@ *f@; t@ g@ : 3; t@ : 2; char h@[4]; e@ i[2][2]; int (*j@)(o@ *, ...); };
     #pragma pack(pop)
     typedef struct s@ r@[3];
     struct s@ *u@(t@ a@, void (*)(p@)) __asm__("l@");
     extern c@ v@;
     #define I@ (-1234567890123L)
     #define S@ "@"
     #define B@ "\\377@"
     #define F@ __builtin_inf()
     #define P@ ((o@ *) 16)
     #define V@ ((void *) -1)
    `.replaceAll("@", `_${"x".repeat(width)}`),
  );
  return writeFiles({ "widths.h": declarations.join("") });
}

const MISUSE = `
  import { c } from "@holdfast/ffi";
  import * as sample from "./sample.ts";
  const api = sample.open().symbols;
  // @ts-expect-error: a point is not a store
  api.store_close(sample.point.holder());
  // @ts-expect-error: one argument short
  api.store_open("a");
  // @ts-expect-error: no such member
  api.color_next("PINK");
  // @ts-expect-error: a long is a bigint
  export const sum: number = api.sum_all.with(c.long)(1, 2);
  // @ts-expect-error: no such field, even round a cycle
  sample.node.create().next!.value.next!.value.valu;
`;

/** `deno test --doc` cannot run these, since they import a generated module. */
const DOC_EXAMPLES = Object.fromEntries(Array.from(
  ["bindgen", "guide"].map((page) =>
    Deno.readTextFileSync(fromRoot(`docs/${page}.md`))
  )
    .join("").matchAll(/```ts ignore\n([^]*?)```/g),
  ([, code], i) => [`doc${i}.ts`, code],
));

describe("generated modules", () => {
  const modules: Record<string, string> = {};
  let deno: (...args: string[]) => Promise<string>;

  beforeAll(async () => {
    const programs: Record<string, string> = {
      ...DOC_EXAMPLES,
      "misuse.ts": MISUSE,
    };
    for (const [name, { header, library, program }] of Object.entries(TASKS)) {
      modules[`${name}.ts`] = await generate(header, "--library", library);
      programs[`use_${name}.ts`] = program.replace("./bindings", `./${name}`);
    }
    for (const name of ["sample", "awkward", "layouts"]) {
      modules[`${name}.ts`] = await generate(headerPath(`${name}.h`));
    }
    // The manual also imports this one as JavaScript.
    const output = writeFiles({ "sqlite3.js": "" });
    await generate("sqlite3.h", "--library", "sqlite3", "--output", output);
    programs["sqlite3.js"] = Deno.readTextFileSync(output);
    programs["sqlite3.d.ts"] = Deno.readTextFileSync(
      output.replace(/js$/, "d.ts"),
    );
    modules["empty.ts"] = await generate(writeFiles({ "empty.h": "" }));
    const widths = await generate(
      headerOfAllWidths(),
      "--library",
      "x".repeat(70),
    );
    deno = userPackage(
      { ...modules, ...programs, "widths.ts": widths },
      Object.keys(modules),
    );
  });

  for (const [name, { header, prints }] of Object.entries(TASKS)) {
    it(`do a real job with ${header}`, async () => {
      const flags = ["--allow-ffi", "--allow-read"];
      assertEquals(await deno("run", ...flags, `use_${name}.ts`), prints);
    });
  }

  it("run the manual's examples", async () => {
    for (const [file, code] of Object.entries(DOC_EXAMPLES)) {
      const said = code.matchAll(/console\.log\(.*\); \/\/ (.*\n)/g);
      assertEquals(
        await deno("run", "--allow-ffi", file),
        Array.from(said, ([, line]) => line).join(""),
      );
    }
  });

  it("type-check, with the programs that use them", async () => {
    const programs = Object.keys(TASKS).map((name) => `use_${name}.ts`);
    await deno(
      "check",
      ...Object.keys(modules),
      ...programs,
      ...Object.keys(DOC_EXAMPLES),
      "misuse.ts",
    );
  });

  it("pass deno lint and deno fmt --check", async () => {
    await deno("lint", ...Object.keys(modules), "widths.ts");
    await deno("fmt", "--check", ...Object.keys(modules), "widths.ts");
  });

  it("can be published to JSR", async () => {
    await deno("publish", "--dry-run", "--allow-dirty");
  });

  it("take glibc's asm labels", async () => {
    const code = await generate("sys/stat.h", "--", "-D_FILE_OFFSET_BITS=64");
    assertStringIncludes(code, 'name: "stat64"');
  });
});
