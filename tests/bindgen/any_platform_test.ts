import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c } from "../../mod.ts";
import { fromRoot } from "../support/mod.ts";
import {
  bindgen,
  generate,
  load,
  omissionsOf,
  writeFiles,
} from "./generate.ts";

const ANY = "--any-platform";

const DIFFERENT = `
  #ifdef _WIN32
  #define PICK(windows, other) windows
  #else
  #define PICK(windows, other) other
  #endif
  typedef PICK(short, int) handle;
  struct renamed { int PICK(a, b); };
  struct longer { int a; PICK(int b;, ) };
  struct widths { int a : PICK(1, 2); };
  struct wide_bits { unsigned long a : PICK(4, 40); };
  struct sized { char a[sizeof(long)]; };
  struct __attribute__((aligned(2 * sizeof(long)))) raised { int a; };
  #ifdef _WIN32
  #pragma pack(push, 1)
  #endif
  struct tight { char a; int b; };
  #ifdef _WIN32
  #pragma pack(pop)
  int swapped;
  #else
  #define swapped 1
  struct empty {};
  #endif
  enum level { LOW, HIGH = PICK(2, 1) };
  #define LONG_BITS (8 * sizeof(long))
  #define HIGH_CHAR '\\377'
  #define SEPARATOR PICK("\\\\", "/")
  #define LONG_SUM(a, b) ((long) (a) + (long) (b))
  static inline int picked(int a) { return a + PICK(1, 2); }
  #define INT_SUM(a, b) ((int) (a) + (int) (b))
  static inline int second(struct tight *pointer) { return pointer->b; }
  struct outer { struct { int first, last; } inner_part; };
  #ifdef _WIN32
  #define outer_end inner_part.first
  #else
  #define outer_end inner_part.last
  #endif
  void takes(PICK(float, int) value);
  void counts(PICK(void, int));
  void calls(PICK(long, float) (*back)(void));
  void labelled(void) __asm__(PICK("a", "b"));
  void kept(struct tight *pointer, enum level level);
`;

describe("--any-platform", () => {
  it("leaves the size of a struct in a macro to the importing platform", async () => {
    const header = writeFiles({
      "a.h": `typedef struct { long a; } wide;
        #define ROOM(n) ((n) * (int) sizeof(wide) + 1)`,
    });
    const { module } = await load(header, ANY);
    assertEquals(module.ROOM(3), 3 * c.long.size + 1);
  });

  it("still writes the module that is tested on every platform", async () => {
    const folder = "tests/any_platform";
    assertEquals(
      await generate(
        fromRoot(`${folder}/ledger.h`),
        "--library",
        "ledger",
        ANY,
      ),
      Deno.readTextFileSync(fromRoot(`${folder}/ledger.ts`)),
      `Run: deno run -A src/cli/mod.ts bindgen ${folder}/ledger.h -l ledger ${ANY} -o ${folder}/ledger.ts`,
    );
  });

  it("refuses each declaration that differs, and says how to leave them out", async () => {
    const header = writeFiles({ "a.h": DIFFERENT });
    const { code, stdout, stderr } = await bindgen(header, ANY);
    assertEquals([code, stdout], [1, ""]);
    const windows = "on windows-x86_64, not";
    assertEquals(stderr.match(/(?<=^ {2})\w+: .*/gm)!.sort(), [
      `HIGH: it is 2 ${windows} 1`,
      "HIGH_CHAR: it is 255 on linux-aarch64, not -1",
      `LONG_BITS: it is 32 ${windows} 64`,
      `LONG_SUM: what it computes is different ${windows} the same`,
      `SEPARATOR: it is "\\\\" ${windows} "/"`,
      "calls: the result of parameter back is a signed 32-bit integer on windows-x86_64, not c.float",
      `counts: it is a function of 0 parameters ${windows} a function of 1 parameter`,
      `handle: it is a signed 16-bit integer ${windows} a signed 32-bit integer`,
      `labelled: it is the library's function a ${windows} the library's function b`,
      `longer: field 2 is b ${windows} missing`,
      `outer_end: it is inner_part.first ${windows} inner_part.last`,
      `picked: what it computes is different ${windows} the same`,
      `raised: the size is 8 ${windows} 16`,
      `renamed: field 1 is a ${windows} b`,
      `sized: field a is char[4] ${windows} char[8]`,
      `swapped: it is the library's variable swapped ${windows} what it is here`,
      `takes: parameter value is c.float ${windows} a signed 32-bit integer`,
      `tight: the offset of b is 1 ${windows} 4`,
      `wide_bits: field 1 is a : 4 ${windows} a : 40`,
      `widths: field 1 is a : 1 ${windows} a : 2`,
    ]);

    const [, pattern] = /--exclude '(.*)'/.exec(stderr)!;
    // Windows has no empty struct, so even importing one would throw there.
    assertStringIncludes(stderr, "and 1 more");
    assertStringIncludes(pattern, "|empty)");
    const rest = await load(header, ANY, "--exclude", pattern);
    assertEquals(Object.keys(rest.module.symbols), ["kept", "INT_SUM"]);
    assertEquals(rest.module.level.members, { LOW: 0 });
    assert(!("HIGH" in rest.module));
    assert(
      omissionsOf(rest.code).includes("tight: opaque (left out by --exclude)"),
    );
  });

  it("says what it could not compare, and what is not everywhere", async () => {
    const header = writeFiles({
      "a.h": `
        #include <stdio.h>
        #ifdef __linux__
        void only_here(void);
        #endif
        long dump(FILE *file);`,
    });
    const { code, stdout, stderr } = await bindgen(header, ANY, "--verbose");
    assertEquals(code, 0, stderr);
    for (
      const note of [
        "could not compare darwin-x86_64, darwin-aarch64: it needs system headers",
        "not declared on windows-x86_64, windows-aarch64: only_here",
        "_IO_FILE is opaque, since _iobuf has its place on windows",
      ]
    ) assertStringIncludes(stderr, note);
    assertStringIncludes(
      stdout,
      "Compared for linux-x86_64, linux-aarch64, windows-x86_64, windows-aarch64.",
    );
  });

  it("keeps C's names, except where only a width is the same everywhere", async () => {
    const { code, module } = await load(
      writeFiles({
        "a.h": `
          #include <stddef.h>
          struct outer { struct { __INT64_TYPE__ wide; } inner_part; };
          #define outer_wide inner_part.wide
          enum big { BIG = 1ULL << 40 };
          void f(long, size_t, wchar_t, char, __INT64_TYPE__, __INT64_TYPE__ *);`,
      }),
      ANY,
    );
    assertStringIncludes(code, 'c.alias(c.int64, "inner_part.wide")');
    const { parameters } = module.symbols.f;
    [c.long, c.size_t, c.wchar_t, c.char, c.int64].forEach((type, i) =>
      assert(parameters[i] === type, `${parameters[i]}`)
    );
    assertEquals([`${parameters[5]}`, module.target], ["int64_t *", "any"]);
  });
});
