import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { pathToFileURL } from "node:url";
import { dlopen } from "../../mod.ts";
import { compile } from "../../src/cc/mod.ts";
import { runScript, tempDirectory } from "../support/mod.ts";

const PROGRAM = new URL("programs/compile.ts", import.meta.url);
const TWICE = "int twice(int x) { return 2 * x; }";
const PARSE = `#include <string>
  extern "C" int parse(const char *s) {
    try { return std::stoi(s); } catch (...) { return -1; }
  }`;

/** Runs `action` with `CC` set. */
async function withCompiler<T>(name: string, action: () => Promise<T>) {
  const before = Deno.env.get("CC");
  Deno.env.set("CC", name);
  try {
    return await action();
  } finally {
    if (before === undefined) Deno.env.delete("CC");
    else Deno.env.set("CC", before);
  }
}

/** What the program prints. It must leave the folder for temporary files empty. */
async function printed(
  { env = {}, flags = ["--allow-ffi", "--allow-run"], args = [] }: {
    env?: Record<string, string>;
    flags?: string[];
    args?: string[];
  },
): Promise<string> {
  const TMPDIR = tempDirectory();
  const { stdout, stderr } = await runScript(PROGRAM, {
    flags,
    args,
    env: { CC: "", LD_LIBRARY_PATH: "", TMPDIR, ...env },
  });
  assertEquals([stderr, [...Deno.readDirSync(TMPDIR)]], ["", []]);
  return stdout.trimEnd();
}

function script(folder: string, name: string, text: string): string {
  Deno.writeTextFileSync(`${folder}/${name}`, `#!/bin/sh\n${text}\n`, {
    mode: 0o755,
  });
  return `${folder}/${name}`;
}

for (const name of ["gcc", "clang"]) {
  describe(`compile with ${name}`, () => {
    const build: typeof compile = (...args) =>
      withCompiler(name, () => compile(...args));

    it("exports what is not static, optimised, and the same bytes each time", async () => {
      const source = `#include <math.h>
        static int hidden(void) { return __OPTIMIZE__; }
        int optimised(void) { return hidden(); }
        double root(double x) { return cbrt(x); }
        __attribute__((noinline)) int nice(volatile int x) { return x + 1; }
        int own(int x) { return nice(x); }`;
      const bytes = await build(source);
      using lib = dlopen(bytes, {
        optimised: "int optimised(void)",
        root: "double root(double)",
        own: "int own(int)",
        hidden: { prototype: "int hidden(void)", optional: true },
      });
      const { optimised, root, own, hidden } = lib.symbols;
      assertEquals([optimised(), root(8), own(0), hidden], [1, 2, 1, null]);
      assertEquals(await build(source), bytes);
    });

    it("compiles C++, by the option or by the file's name", async () => {
      const path = `${tempDirectory()}/parse.cpp`;
      Deno.writeTextFileSync(path, PARSE);
      for (
        const bytes of [
          await build(PARSE, { language: "c++" }),
          await build(pathToFileURL(path)),
        ]
      ) {
        using lib = dlopen(bytes, { parse: "int parse(const char *)" });
        assertEquals([lib.symbols.parse("7"), lib.symbols.parse("x")], [7, -1]);
      }
    });

    it("takes paths with spaces and accents, from a URL and from pkg-config", async () => {
      const folder = `${tempDirectory()}/Zoë's $HOME`,
        headers = `${tempDirectory()}/é b`;
      Deno.mkdirSync(folder), Deno.mkdirSync(headers);
      Deno.writeTextFileSync(`${folder}/near.h`, "#define NEAR 1");
      Deno.writeTextFileSync(`${headers}/far.h`, "#define FAR_OFF 10");
      Deno.writeTextFileSync(
        `${headers}/far.pc`,
        `Name: far\nDescription: far\nVersion: 1\nCflags: "-I${headers}"\nLibs: -lz\n`,
      );
      Deno.writeTextFileSync(
        `${folder}/a b.c`,
        `\ufeff#include "near.h"\r\n#include <far.h>\r\n#include <zlib.h>\r
        int sum(void) { return NEAR + FAR_OFF + 100 * adler32(0, 0, 0); }`,
      );
      Deno.env.set("PKG_CONFIG_PATH", headers);
      const bytes = await build(pathToFileURL(`${folder}/a b.c`).href, {
        pkgConfig: ["far"],
      }).finally(() => Deno.env.delete("PKG_CONFIG_PATH"));
      using lib = dlopen(bytes, { sum: "int sum(void)" });
      assertEquals(lib.symbols.sum(), 111);
    });

    it("rejects with the compiler's own message", async () => {
      const cases: [Parameters<typeof compile>, string][] = [
        [["int f(void) { return missing_name; }"], "missing_name"],
        [["void *f(void) { return undeclared(); }"], "undeclared"],
        [[TWICE.repeat(50_000), { flags: ["--no-such"] }], "--no-such"],
        [[TWICE, { flags: ["-lnowhere"] }], "nowhere"],
        [[TWICE, { flags: ["-fsyntax-only"] }], "made no library"],
        [[new URL("file:///nowhere/a.c")], "/nowhere/a.c"],
        [[TWICE, { pkgConfig: ["nowhere"] }], "pkg-config about nowhere"],
      ];
      for (const [args, message] of cases) {
        await assertRejects(() => build(...args), Error, message);
      }
    });

    it("makes a function that no library has an error of the opening", async () => {
      const bytes = await build(
        "int gone(void); int f(void) { return gone(); }",
      );
      assertThrows(() => dlopen(bytes), Error, "gone");
    });
  });
}

describe("the compiler", () => {
  it("is CC, which may have spaces or arguments, and else gcc or clang", async () => {
    const folder = tempDirectory();
    const spaced = script(folder, "my cc", 'exec clang "$@"');
    script(folder, "clang", 'PATH=/usr/bin:/bin exec clang "$@"');
    assertEquals(
      await Promise.all([
        printed({}),
        printed({ env: { CC: spaced } }),
        printed({ env: { CC: `gcc '-DWORD="a b"'` } }),
        printed({ env: { PATH: folder } }),
      ]),
      ["gcc", "clang", "a b", "clang"],
    );
  });

  it("gets each flag as it is, with no shell", async () => {
    const word = "$(echo x); `y` * 'é'";
    assertEquals(await printed({ args: [`-DWORD="${word}"`] }), word);
  });

  it("may use a linker that needs a folder, which is then removed", async () => {
    const flags = ["--allow-all"], lld = "-fuse-ld=lld";
    assertEquals(await printed({ flags, args: [lld] }), "gcc");
    const wrapper = script(
      tempDirectory(),
      "cc",
      'case "$*" in *" /proc/"*) echo "$*" >&2; exit 1;; esac; exec gcc "$@"',
    );
    assertMatch(
      await printed({ flags, env: { CC: wrapper }, args: ["-lnowhere"] }),
      /cannot find -lnowhere/,
    );
    assertMatch(await printed({ env: { CC: wrapper } }), /--allow-write/);
  });

  it("leaves nothing behind when the script is killed meanwhile", async () => {
    const folder = tempDirectory(), TMPDIR = tempDirectory();
    const CC = script(
      folder,
      "cc",
      `[ "$1" = -dumpmachine ] && exec gcc "$@"
      cat > "${folder}/source"; kill -9 $PPID
      gcc "$@" < "${folder}/source" 2> /dev/null; touch "${folder}/done"`,
    );
    const { signal } = await runScript(PROGRAM, {
      flags: ["--allow-all"],
      env: { CC, TMPDIR },
    });
    while (![...Deno.readDirSync(folder)].some(({ name }) => name === "done")) {
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
    assertEquals([signal, [...Deno.readDirSync(TMPDIR)]], ["SIGKILL", []]);
  });

  it("is asked for by name if it is missing, or not permitted", async () => {
    const [none, wrong, run, env, enough] = await Promise.all([
      printed({ env: { PATH: tempDirectory() } }),
      printed({ env: { CC: "no-such-cc" } }),
      printed({ flags: ["--allow-ffi"] }),
      printed({ flags: ["--allow-ffi", "--allow-run", "--deny-env=CC"] }),
      printed({ flags: ["--allow-ffi", "--allow-run=clang"] }),
    ]);
    assertMatch(none, /no gcc or clang on the PATH; install .*build-essential/);
    assertMatch(wrong, /CC is no-such-cc, which was not found/);
    assertMatch(run, /run with --allow-run=gcc/);
    assertMatch(env, /run with --allow-env=CC/);
    assertEquals(enough, "clang");
  });

  it("may build for Windows, with the same bytes each time", async () => {
    const build = () =>
      withCompiler("x86_64-w64-mingw32-gcc", () => compile(TWICE));
    const bytes = await build();
    assert(new TextDecoder("latin1").decode(bytes).startsWith("MZ"));
    assertEquals(await build(), bytes);
  });
});

describe("compile's arguments", () => {
  it("are checked, with the remedy", async () => {
    const cases: [unknown[], string][] = [
      [["native.c"], "new URL(path, import.meta.url)"],
      [[new URL("https://example.com/a.c")], "fetch it"],
      [[new Uint8Array(1)], "C text or a URL"],
      [[TWICE, ["-O3"]], "{ flags: [] }"],
      [[TWICE, { flags: "-O3 -g" }], "an array of strings"],
      [[TWICE, { flag: [] }], "one of flags"],
      [[TWICE, { language: "rust" }], '"c" or "c++"'],
    ];
    for (const [args, remedy] of cases) {
      await assertRejects(
        () => compile(...args as [string]),
        TypeError,
        remedy,
      );
    }
  });
});
