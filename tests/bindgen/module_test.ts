import {
  assert,
  assertEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { compileLibrary, runScript } from "../support/mod.ts";
import {
  bindgen,
  generate,
  headerPath,
  load,
  omissionsOf,
  writeFiles,
} from "./generate.ts";
import { exerciseSample } from "./sample_calls.ts";

const SAMPLE = headerPath("sample.h");

describe("a generated module", () => {
  it("calls every kind of declaration", async () => {
    exerciseSample((await load(SAMPLE)).module);
  });

  it("is the same wherever the header is", async () => {
    const copy = writeFiles({
      "a b/it's é/sample.h": Deno.readFileSync(SAMPLE),
    });
    assertEquals(await generate(copy), await generate(SAMPLE));
  });

  it("needs no permission and no library until it is opened", async () => {
    const path = writeFiles({ "m.ts": await generate(SAMPLE) });
    const script =
      `import { point } from "file://${path}"; console.log(point.size);`;
    const { stdout, stderr } = await runScript(script, { flags: [] });
    assertEquals([stdout, stderr], ["16\n", ""]);
  });

  it("passes the options of open() on", async () => {
    const header = writeFiles({ "a.h": "int run(void (*handler)(void));" });
    const path = compileLibrary(`
      int run(void (*handler)(void)) { static int ended; handler(); return ended++; }`);
    const { module } = await load(header, "--library", path);
    using library = module.open(undefined, { unwind: true, global: true });
    const fail = () => {
      throw new RangeError("stop");
    };
    assertThrows(() => library.symbols.run(fail), RangeError, "stop");
    assertEquals(library.symbols.run(() => {}), 0);
    using later = dlopen(
      compileLibrary(`int run(void (*)(void)); static void idle(void) {}
        int again(void) { return run(idle); }`),
      { again: "int again(void)" },
    );
    assertEquals(later.symbols.again(), 1);
  });

  it("has a table that behaves as a plain object", async () => {
    const { module: { symbols, open } } = await load(
      writeFiles({ "a.h": "int abs(int); int magnitude(int);" }),
      "--library",
      "c",
    );
    assert(symbols.abs === symbols.abs);
    assertEquals({ ...symbols }.abs, { parameters: [c.int], result: c.int });
    symbols.magnitude = { ...symbols.abs, name: "abs" };
    using library = open();
    assertEquals(library.symbols.magnitude(-2), 2);
    assertEquals(library.variant("abs", { errno: true })(-3).value, 3);
  });

  it("refuses to open on another platform", async () => {
    const { code, module } = await load(SAMPLE, "--library", "c");
    module.open().close();
    const moved = code.replace(`"${module.target}"`, '"windows-x86_64"');
    const foreign = await import(`file://${writeFiles({ "m.ts": moved })}`);
    assertThrows(
      () => foreign.open(),
      Error,
      `made for windows-x86_64 on ${module.target}`,
    );
  });

  it("lists what it does not bind, and so does the command", async () => {
    const { stdout, stderr } = await bindgen(
      writeFiles({
        "a.h": `
        static inline int a(void) { return 1; }
        inline int b(void) { return 1; }
        static int c(void);
        static int d;
        extern _Thread_local int e;
        int f(void) __attribute__((unavailable));
        int _Complex g(void);
        struct unknown h(void);
        int __attribute__((preserve_most)) i(void);
        struct j { _BitInt(7) x; };
        void k(void (*)(short _Complex));
        #define L(x) x
        #define M
        #define N f()
        int kept(void);
        extern inline int kept(void) { return 1; }
      `,
      }),
      "--verbose",
    );
    const omissions = omissionsOf(stdout).sort();
    assertEquals(omissions, [
      "L: nothing tells the type of an argument",
      "M: macro with no value",
      "N: not a constant number, string or address",
      "c: a static or inline function with no body",
      "d: static variable",
      "e: thread-local variable",
      "f: marked unavailable",
      "g: no descriptor for _Complex int",
      "h: unknown is never defined",
      "i: not the C calling convention",
      "j: opaque (no descriptor for _BitInt(7))",
      "k: has void * in place of a pointer (no descriptor for _Complex short)",
    ]);
    for (const line of omissions) assertStringIncludes(stderr, line.slice(3));
    assertStringIncludes(stderr, "static variable\n  d\n");
    assertStringIncludes(stderr, "Bound 4 functions,");
  });

  it("keeps names that JavaScript reserves or that collide", async () => {
    const { module } = await load(headerPath("awkward.h"));
    assertEquals(`${module.class}`, "int");
    assertEquals(module.delete.offsetOf("__proto__"), 4);
    assertEquals(Object.keys(module.yield.members), [
      "await",
      "function",
      "__proto__",
    ]);
    assertEquals([module.await, module.größe, module.target_], [1, 2, 7]);
    assert(module.Pointer === module.c);
    assert(module.stat.size === 4 && module.symbols.stat.result === c.int);
    assertEquals([module.both.size, module.struct_both.size], [8, 4]);
    assertEquals([module.same, module.enum_same.members], [4, { same: 4 }]);
    assertEquals([module.struct_open.size, module.symbols_.size], [4, 8]);
    assertEquals(module.QUOTES, "a \"quoted\" `${word}` \\ */ 'x'\n");
    assertEquals(module.SEPARATORS, "\u2028\t\0\x7f");
    assert(!("leaked" in module));
  });

  it("gives parameters the types that C passes", async () => {
    const { module: { symbols } } = await load(writeFiles({
      "a.h": `
        #include <stdarg.h>
        #include <stddef.h>
        #include <uchar.h>
        typedef unsigned char uuid[16];
        typedef const char *text;
        typedef int maker(long);
        void arrays(uuid a, const char b[], int n, double c[n], short d[][2]);
        void strings(text a, char *b, const char **c, const char16_t *d, const unsigned char *e);
        void others(va_list a, int b(void), __typeof__(1.0f) c, _Atomic int *d);
        void callbacks(void (*a)(const char *s, int len), void (*b)(text, size_t), void (*c)(text, int line));
        maker made;
        int old();
        int later(); int later(long c) __asm__("later64");
        #define renamed later
        #define gone later
        #undef gone
      `,
    }));
    const spelled = (name: string) => symbols[name].parameters.join(", ");
    assertEquals(
      spelled("arrays"),
      "unsigned char *, const char *, int, double *, short (*)[2]",
    );
    assertEquals(
      spelled("strings"),
      "const char *, char *, const char **, const char16_t *, const unsigned char *",
    );
    assertEquals(spelled("others"), "va_list, int (*)(void), float, int *");
    assertEquals(
      spelled("callbacks"),
      "void (*)(const char *, int), void (*)(const char *, size_t), void (*)(const char *, int)",
    );
    assertEquals([spelled("made"), spelled("old"), symbols.old.variadic], [
      "long",
      "",
      undefined,
    ]);
    assertEquals([symbols.later.name, symbols.renamed.name], [
      "later64",
      "later64",
    ]);
    assert(!("gone" in symbols));
  });

  it("does not read to a NUL where a struct gives the length", async () => {
    const { module: { slice } } = await load(writeFiles({
      "a.h":
        "struct slice { const char *data; int length; const char *note; };",
    }));
    const view = slice.create({
      data: Uint8Array.of(97, 98),
      length: 1,
      note: "n",
    });
    assertEquals([[...view.data.bytes(view.length)], view.note], [[97], "n"]);
  });

  it("puts each comment on the declaration that it is about", async () => {
    const code = await generate(writeFiles({
      "a.h": `/** The licence. */

int bare(void);

/*
** Above,
**   and indented.
*/
int above(int count);
int below(void);
/* Below, as in zlib. */

int after_below(void);

/// One.
/// Two.
int lines(void);
int beside(void); // Beside.
int after_beside(void);
int old(void) __attribute__((deprecated));
`,
    }));
    const comments = code.matchAll(
      /^( {2}\/\*\*[^]*?\*\/\n)? {2}(\w+): Fn</gm,
    );
    assertEquals(
      Object.fromEntries(
        Array.from(comments, ([, doc, name]) => [name, doc?.trim() ?? ""]),
      ),
      {
        bare: "",
        above: "/**\n   * Above,\n   *   and indented.\n   */",
        below: "/** Below, as in zlib. */",
        after_below: "",
        lines: "/**\n   * One.\n   * Two.\n   */",
        beside: "/** Beside. */",
        after_beside: "",
        old: "/** @deprecated */",
      },
    );
    assertStringIncludes(code, "[count: typeof c.int]");
  });
});
