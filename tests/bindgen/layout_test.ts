// Bindgen checks its layouts against clang's. Here gcc checks them again.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, ref } from "@holdfast/ffi";
import { host } from "../../src/abi/platform.ts";
import { assertFailure } from "../cli/command.ts";
import { define, TYPE_PRELUDE } from "../oracle/c_types.ts";
import { Random } from "../oracle/random.ts";
import { TypeMaker } from "../oracle/random_types.ts";
import { compileLibrary } from "../support/mod.ts";
import {
  bindgen,
  headerPath,
  load,
  omissionsOf,
  writeFiles,
} from "./generate.ts";

const RECORDS = Number(Deno.env.get("HOLDFAST_ORACLE_RECORDS") ?? 400);

interface RecordType {
  size: number;
  align: number;
  offsetOf(field: string): number;
}

function assertions(spelling: string, type: RecordType, fields: string[]) {
  return [
    `sizeof(${spelling}) == ${type.size}`,
    `_Alignof(${spelling}) == ${type.align}`,
    ...fields.map((field) =>
      `__builtin_offsetof(${spelling}, ${field}) == ${type.offsetOf(field)}`
    ),
  ].map((fact) => `_Static_assert(${fact}, "");\n`).join("");
}

describe("generated layouts", () => {
  it("are gcc's where attributes and pragmas decide", async () => {
    const path = headerPath("layouts.h");
    const { code, module } = await load(path);
    const records = Array.from(
      Deno.readTextFileSync(path).matchAll(
        /^(struct|union) (?:\S+ )*?(\w+) \{/gm,
      ),
    );
    assert(records.length > 18);
    compileLibrary(
      `#include "${path}"\n` + records.map(([, kind, name]) => {
        const fields = Object.keys(
          module[name].toObject(module[name].create()),
        );
        const plain = name === "packed_bits" ? ["c"] : fields;
        return assertions(`${kind} ${name}`, module[name], plain);
      }).join(""),
    );
    assertEquals(Object.keys(module.symbols), ["point_to_field_packed"]);
    assertStringIncludes(omissionsOf(code)[0], "cannot be passed by value");
    assertEquals(module.HUGE, 2n ** 64n - 1n);
  });

  it("are gcc's for random structs and unions", async () => {
    const records = Array.from(
      { length: RECORDS },
      (_, seed) =>
        new TypeMaker(
          new Random(seed),
          { platform: host, compiler: "clang" },
          `T${seed}_`,
        ).record(),
    );
    const source = TYPE_PRELUDE + define(records);
    const { code, module } = await load(writeFiles({ "random.h": source }));
    assertEquals(omissionsOf(code), []);
    compileLibrary(
      source + records.map(({ name, fields }) =>
        assertions(
          name,
          module[name],
          fields.flatMap((field) =>
            field.name && field.bitWidth === undefined ? [field.name] : []
          ),
        )
      ).join(""),
    );
  });

  it("do not cut short the text that starts in a char[1]", async () => {
    const header = writeFiles({
      "a.h":
        "struct entry { int n; char name[1]; }; struct entry *first(void);",
    });
    const { module } = await load(header);
    using lib = module.open(compileLibrary(`
      static struct { int n; char name[4]; } entry = { 3, "abc" };
      void *first(void) { return &entry; }`));
    const { name } = lib.symbols.first().value;
    assertEquals(ref(name).cast(c.char).string(), "abc");
  });

  it("follow flags that change a type", async () => {
    const header = writeFiles({
      "a.h": "enum e { A }; struct s { char a; enum e b; int c; };",
    });
    const flags = ["-fshort-enums", "-fpack-struct=2", "-funsigned-char"];
    const { module: { s } } = await load(header, "--", ...flags);
    assertEquals([s.size, s.offsetOf("b"), s.create({ a: 200 }).a], [
      6,
      1,
      200,
    ]);
  });

  it("fail where they would differ from clang's", async () => {
    for (
      const [fields, difference] of [
        [
          "char a : 1; int b : 1;",
          "the first bit of b would be 1, and clang has 32",
        ],
        ["int a : 1; char b;", "the offset of b would be 1, and clang has 4"],
        ["char a : 1; int : 1;", "the size would be 1, and clang has 8"],
      ]
    ) {
      const header = writeFiles({
        "a.h": `struct __attribute__((ms_struct)) s { ${fields} };`,
      });
      assertFailure(
        await bindgen(header),
        1,
        `layout of struct s: ${difference}`,
      );
    }
  });
});
