// Library files that the loader alone would refuse, misuse or crash on.
import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { compileLibrary, runScript, tempDirectory } from "../support/mod.ts";

const ONE = { one: "int one(void)" } as const;
const OPEN = new URL("programs/open.ts", import.meta.url);
const PRELOADED = new URL("programs/preloaded.ts", import.meta.url);

/** Builds a library into `folder`. */
function buildIn(
  folder: string,
  file: string,
  source: string,
  ...flags: string[]
) {
  Deno.renameSync(compileLibrary(source, { flags }), `${folder}/${file}`);
  return `${folder}/${file}`;
}

describe("a truncated library", () => {
  const folder = tempDirectory();
  const cut = buildIn(
    folder,
    "libcut.so",
    "const char table[1 << 20] = { 1 }; int one(void) { return 1; }",
  );
  const user = (name: string, ...flags: string[]) =>
    buildIn(
      folder,
      name,
      "int one(void); int two(void) { return 2 * one(); }",
      ...[`-L${folder}`, "-lcut", ...flags],
    );
  const path = { LD_LIBRARY_PATH: folder };
  const ways: Record<string, [string[], Record<string, string>?]> = {
    "by its path": [[cut]],
    "through searchPaths": [["cut", folder]],
    "through LD_LIBRARY_PATH": [["cut"], path],
    "as a dependency on LD_LIBRARY_PATH": [[user("liba.so")], path],
    "as a dependency on a RUNPATH": [[user("libb.so", "-Wl,-rpath,$ORIGIN")]],
    "as a dependency on an RPATH": [
      [user("libd.so", `-Wl,--disable-new-dtags,-rpath,${folder}`)],
    ],
  };
  Deno.truncateSync(cut, 1 << 19);
  const NAMED = /libcut\.so is truncated; build, copy or download it again/;

  for (const [way, [args, env]] of Object.entries(ways)) {
    it(`is an error that names it, ${way}`, async () => {
      assertMatch((await runScript(OPEN, { args, env })).stdout, NAMED);
    });
  }

  it("is found out with a list of paths, if Deno may read it", async () => {
    const flags = [`--allow-ffi=${folder}`, `--allow-read=${folder}`];
    assertMatch((await runScript(OPEN, { args: [cut], flags })).stdout, NAMED);
  });
});

describe("a linker script", () => {
  const folder = tempDirectory(), options = { searchPaths: [folder] };
  buildIn(folder, "libreal.so.1", "int one(void) { return 1; }");
  buildIn(folder, "libextra.so", "int two(void) { return 2; }");
  const script = (name: string, text: string) =>
    Deno.writeTextFileSync(`${folder}/lib${name}.so`, text);

  it("is followed to a path, a file beside it, a -l name or another script", () => {
    script("path", `INPUT(${folder}/libreal.so.1)`);
    script(
      "beside",
      `/* INPUT(no.so) */ OUTPUT_FORMAT(x)\nGROUP ( x.a "libreal.so.1" )`,
    );
    script("bare", "INPUT(-lreal)");
    script("nested", "GROUP(libpath.so)");
    for (const name of ["path", "beside", "bare", "nested"]) {
      using byName = dlopen(name, ONE, options);
      using byPath = dlopen(`${folder}/lib${name}.so`, ONE);
      assertEquals([byName.symbols.one(), byPath.symbols.one()], [1, 1]);
    }
  });

  it("gives the symbols of all its libraries", () => {
    script("both", "GROUP(libreal.so.1, AS_NEEDED(-lextra -lnowhere))");
    using lib = dlopen(`${folder}/libboth.so`, {
      ...ONE,
      two: "int two(void)",
    });
    assertEquals([lib.symbols.one(), lib.symbols.two()], [1, 2]);
  });

  it("is followed where the system's search finds it", () => {
    using libm = dlopen("libm.so", { cos: "double cos(double)" });
    assertEquals(libm.symbols.cos(0), 1);
  });

  it("is an error that says so if it leads nowhere, or in a circle", () => {
    script("lost", "INPUT(libnowhere.so.9)");
    script("circle", "INPUT(libcircle.so)");
    for (const name of ["lost", "circle"]) {
      assertThrows(() => dlopen(name, {}, options), Error, "a linker script");
    }
  });
});

describe("a preloaded library", () => {
  it("replaces libc's functions in every kind of call, and no other library's", async () => {
    const folder = tempDirectory();
    const LD_PRELOAD = buildIn(
      folder,
      "libpre.so",
      "int ffs(int x) { return 77; } int one(void) { return 77; }",
      "-fno-builtin",
    );
    const other = buildIn(
      folder,
      "libother.so",
      "#include <stdio.h>\nint one(void) { return 1; } void *p = puts;",
    );
    const { stdout, stderr } = await runScript(PRELOADED, {
      args: [other],
      env: { LD_PRELOAD },
    });
    assertEquals([stdout, stderr], ["77 77 77 77 77 77 77 1 text\n", ""]);
  });

  it("may be jemalloc, whose free fits libc's strdup", async () => {
    const other = compileLibrary(
      "#include <stdio.h>\nint one(void) { return 1; } void *p = puts;",
    );
    const { stdout, stderr } = await runScript(PRELOADED, {
      args: [other],
      env: { LD_PRELOAD: "libjemalloc.so.2" },
    });
    assertEquals([stdout, stderr], ["1 1 1 1 1 1 1 1 text\n", ""]);
  });
});

describe("a library for each platform", () => {
  it("is chosen by the most exact key, whatever kind of name it has", () => {
    const path = compileLibrary("int one(void) { return 1; }");
    const exact = `linux-${Deno.build.arch}` as const;
    const other = exact === "linux-x86_64" ? "linux-aarch64" : "linux-x86_64";
    for (
      const table of [
        { linux: "nowhere", [exact]: path },
        { [other]: "nowhere", linux: Deno.readFileSync(path) },
        { linux: { [exact]: path } },
      ]
    ) {
      using lib = dlopen(table, { one: { parameters: [], result: c.int } });
      assertEquals(lib.symbols.one(), 1);
    }
    assertThrows(() => dlopen({ [other]: path }), TypeError, exact);
  });
});
