import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { compileLibrary, runScript, tempDirectory } from "../support/mod.ts";

const answer = { answer: { parameters: [], result: c.int } } as const;

/** A folder of libraries whose `answer` gives the number beside each file name. */
function folderWith(files: Record<string, number>) {
  const folder = `${tempDirectory()}/odd [name] *`;
  Deno.mkdirSync(folder);
  for (const [file, n] of Object.entries(files)) {
    Deno.copyFileSync(
      compileLibrary(`int answer(void) { return ${n}; }`),
      `${folder}/${file}`,
    );
  }
  return folder;
}

describe("finding a library on Linux", () => {
  it("gets past the linker scripts of libc and libm", () => {
    for (const name of ["m", "libm", "libm.so.6"]) {
      using libm = dlopen(name, {
        cos: { parameters: [c.double], result: c.double },
      });
      assertEquals(libm.symbols.cos(0), 1);
    }
  });

  it("finds a system library that has only a versioned file, with --allow-ffi alone", async () => {
    const { stdout, stderr } = await runScript(`
      import { c, dlopen } from "@holdfast/ffi";
      const lib = dlopen("gcc_s", { __popcountdi2: { parameters: [c.long], result: c.int } });
      console.log(lib.symbols.__popcountdi2(7));`);
    assertEquals([stdout, stderr], ["3\n", ""]);
  });

  it("tries searchPaths first, and takes the highest version", () => {
    const folder = folderWith({ "libm.so.2": 2, "libm.so.10": 10 });
    Deno.writeTextFileSync(`${folder}/libm.so`, "GROUP ( libm.so.2 )");
    using lib = dlopen("m", answer, { searchPaths: ["/nowhere", folder] });
    assertEquals(lib.symbols.answer(), 10);
  });

  it("uses LD_LIBRARY_PATH, but the working directory only when asked", async () => {
    const cwd = folderWith({ "libhere.so": 1 }),
      listed = folderWith({ "liblisted.so.3.1": 3 });
    const { stdout } = await runScript(
      `import { c, dlopen } from "@holdfast/ffi";
      const table = { answer: { parameters: [], result: c.int } };
      const attempts = [["here"], ["libhere.so"], ["./libhere.so"], ["here", { searchPaths: ["."] }], ["listed"]];
      for (const [name, options] of attempts) {
        try { console.log(dlopen(name, table, options).symbols.answer()); }
        catch { console.log("no"); }
      }`,
      { cwd, env: { LD_LIBRARY_PATH: listed } },
    );
    assertEquals(stdout, "no\nno\n1\n1\n3\n");
  });

  it("binds later from the same file, even after a change of directory and its removal", async () => {
    const { stdout, stderr } = await runScript(
      `import { c, dlopen } from "@holdfast/ffi";
      const lib = dlopen("./libhere.so", { answer: { parameters: [], result: c.int } });
      Deno.removeSync("libhere.so");
      Deno.chdir("/");
      console.log(lib.symbols.answer());`,
      { cwd: folderWith({ "libhere.so": 1 }), flags: ["-A"] },
    );
    assertEquals([stdout, stderr], ["1\n", ""]);
  });

  it("offers the bare name for a file that is no library", async () => {
    const folder = tempDirectory();
    Deno.writeTextFileSync(
      `${folder}/libscript.so`,
      "GROUP ( libscript.so.1 )",
    );
    const { stderr } = await runScript(
      `import { dlopen } from "@holdfast/ffi"; dlopen("libscript.so");`,
      { env: { LD_LIBRARY_PATH: folder } },
    );
    assertStringIncludes(stderr, `the bare name "script"`);
    assertStringIncludes(stderr, `libscript.so: ${folder}/libscript.so: `);
  });

  it("names the dependency that is missing", () => {
    const needed = compileLibrary("int inner(void) { return 1; }", {
      name: "needed",
      flags: ["-Wl,-soname,libneeded.so.7"],
    });
    const path = compileLibrary(
      "int inner(void); int f(void) { return inner(); }",
      {
        flags: ["-Wl,--no-as-needed", needed],
      },
    );
    assertThrows(() => dlopen(path), Error, "depends on libneeded.so.7");
  });
});
