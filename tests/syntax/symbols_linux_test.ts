// Functions to which glibc's headers give another symbol than their name.
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { compileLibrary, runScript } from "../support/mod.ts";

const STRERROR = new URL("programs/strerror.ts", import.meta.url);
const CLI = new URL("../../src/cli/mod.ts", import.meta.url);
const MESSAGE = "No such file or directory";

describe("the symbol of a function", () => {
  it("is the one that glibc's headers give its prototype", () => {
    using libc = dlopen("c", {
      posix: "int strerror_r(int error, char *buffer, size_t size)",
      gnu: "const char *strerror_r(int error, char *buffer, size_t size)",
      posixBase: "const char *basename(char *path)",
      gnuBase: "const char *basename(const char *path)",
      res_init: "int res_init(void)",
    });
    const { posix, gnu, posixBase, gnuBase, res_init } = libc.symbols;
    const text = c.chars(64).holder();
    assertEquals([posix(2, text, 64), text.value, gnu(2, text, 64)], [
      0,
      MESSAGE,
      MESSAGE,
    ]);
    assertEquals([posixBase("/usr/"), gnuBase("/usr/"), res_init()], [
      "usr",
      "",
      0,
    ]);
  });

  it("is the same in variants and dynamic calls", async () => {
    const { stdout, stderr } = await runScript(STRERROR);
    assertEquals([stdout, stderr], [`0 0 0 0 0 0 ${MESSAGE}\n`, ""]);
  });

  it("is the same from the shell", async () => {
    const { stdout, stderr } = await runScript(CLI, {
      args: [
        "call",
        "c",
        "int strerror_r(int, char *text, size_t)",
        "2",
        "out:64",
        "64",
      ],
    });
    assertEquals([stdout, stderr], [`0\ntext = ${MESSAGE}\n`, ""]);
  });

  it("is what a preloaded library must define to replace it", async () => {
    for (
      const [source, expected] of [
        [
          "int __xpg_strerror_r(void) { return 77; }",
          `77 77 77 77 77 77 ${MESSAGE}\n`,
        ],
        [
          'const char *strerror_r(void) { return "mine"; }',
          "0 0 0 0 0 0 mine\n",
        ],
      ]
    ) {
      const env = { LD_PRELOAD: compileLibrary(source) };
      assertEquals((await runScript(STRERROR, { env })).stdout, expected);
    }
  });

  it("is the newest of its versions", () => {
    // The first version of realpath on x86-64 refuses a null buffer.
    using libc = dlopen("c", {
      free: "void free(void *)",
      realpath: "void *realpath(const char *, char *)",
    });
    const path = libc.symbols.realpath("/", null);
    assertEquals(path === null, false);
    libc.symbols.free(path);
  });

  it("stays as it is when another library defines it", () => {
    const path = compileLibrary(
      "int puts(const char *); int needs_libc(char *s) { return puts(s); } int strerror_r(void) { return 78; }",
    );
    using library = dlopen(path, {
      own: "int strerror_r(int, char *, size_t)",
    });
    assertEquals(library.symbols.own(2, c.chars(64).holder(), 64), 78);
  });

  it("is explained when glibc only links it statically", () => {
    assertThrows(
      () => dlopen("c", { f: "int at_quick_exit(void (*)(void))" }),
      Error,
      "libc_nonshared.a",
    );
  });
});
