import {
  assertEquals,
  assertMatch,
  assertRejects,
  assertStrictEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import {
  coldAndHot,
  compileLibrary,
  fixture,
  runScript,
  tempDirectory,
} from "../support/mod.ts";

const add = { parameters: [c.int, c.int], result: c.int } as const;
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

describe("finding a library", () => {
  it("takes a path, a file URL and a name for each system", () => {
    const path = fixture("patterns"), url = new URL(`file://${path}`);
    for (
      const name of [path, url, url.href, { linux: path, windows: "other" }]
    ) {
      using lib = dlopen(name, { add });
      assertEquals(lib.symbols.add(1, 2), 3);
    }
    assertThrows(
      () => dlopen({ darwin: "z" }),
      TypeError,
      "none is named for linux",
    );
    assertThrows(() => dlopen(new URL("data:,x")), TypeError, "a file URL");
  });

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

  it("lists what it tried", () => {
    const { message } = assertThrows(
      () => dlopen("no_such", {}, { searchPaths: ["/nowhere"] }),
      Error,
    );
    assertMatch(
      message,
      /^Cannot open library no_such; install it.* Tried:\n {2}\/nowhere\/libno_such\.so: .*\n {2}libno_such\.so: /,
    );
  });

  it("names the flag when it has no permission", async () => {
    const { code, stderr } = await runScript(
      `import { dlopen } from "@holdfast/ffi"; dlopen("m");`,
      { flags: [] },
    );
    assertEquals(code, 1);
    assertStringIncludes(stderr, "Cannot open library m; run with --allow-ffi");
  });

  it("needs no permission to be imported or to declare types", async () => {
    const { stdout, stderr } = await runScript(
      `import { c, Pointer } from "@holdfast/ffi";
      const S = c.struct("S", { a: c.longdouble, f: c.fn({ parameters: [c.float128], result: c.int }) });
      console.log(S.size, Pointer.from(-1n).address > 0n);`,
      { flags: [] },
    );
    assertEquals([stdout, stderr], ["32 true\n", ""]);
  });
});

describe("symbols", () => {
  for (const count of [2, 100]) {
    it(`names every missing one at once, in a table of ${count + 2}`, () => {
      const table = Object.fromEntries(
        Array.from(
          { length: count },
          (_, i) => [`add${i}`, { ...add, name: "add" }],
        ),
      );
      assertThrows(
        () =>
          dlopen(fixture("patterns"), {
            gone: add,
            ...table,
            lost: { variable: c.int },
          }),
        Error,
        "Cannot find 2 symbols gone, lost in",
      );
    });
  }

  it("keep the types that they had at dlopen", () => {
    const entry = { parameters: [c.int, c.int], result: c.int };
    using lib = dlopen(fixture("patterns"), { add: entry });
    entry.parameters.pop();
    assertThrows(
      () => (lib.symbols.add as (a: number) => number)(1),
      TypeError,
      "argument 2",
    );
  });

  it("are null when optional and missing", () => {
    using lib = dlopen(fixture("patterns"), {
      add: { ...add, optional: true },
      gone: { ...add, optional: true },
      lost: { variable: c.int, optional: true },
    });
    assertEquals([lib.symbols.add!(1, 1), lib.symbols.gone, lib.symbols.lost], [
      2,
      null,
      null,
    ]);
  });

  it("fail on use when missing ones are allowed", async () => {
    using lib = dlopen(fixture("patterns"), {
      add,
      gone: add,
      later: { ...add, nonblocking: true },
      lost: { variable: c.int },
    }, { allowMissing: true });
    const { gone, later } = lib.symbols;
    assertEquals(lib.symbols.add(1, 1), 2);
    assertThrows(() => gone(1, 1), Error, "Cannot find the symbol gone");
    await assertRejects(
      () => later(1, 1),
      Error,
      "Cannot find the symbol later",
    );
    assertThrows(() => lib.symbols.lost, Error, "Cannot find the symbol lost");
  });

  it("behave as plain properties under any key", () => {
    const keys = ["add", "__proto__", `"); throw 1; //`, "0"].sort();
    const table = Object.fromEntries(
      keys.map((key) => [key, { ...add, name: "add" }]),
    );
    for (const prepare of [Object.freeze, (symbols: object) => symbols]) {
      using lib = dlopen(fixture("patterns"), table);
      prepare(lib.symbols);
      assertEquals(Object.keys(lib.symbols).sort(), keys);
      for (const key of keys) {
        assertEquals([lib.symbols[key](2, 3), lib.symbols[key].name], [5, key]);
        assertStrictEquals(lib.symbols[key], lib.symbols[key]);
      }
    }
  });

  it("stay a fast object after each is bound", () => {
    using lib = dlopen(fixture("patterns"), {
      add,
      again: { ...add, name: "add" },
    });
    const isFast = new Function("object", "return %HasFastProperties(object);");
    lib.symbols.add(1, 1);
    assertEquals(isFast(lib.symbols), true);
    lib.symbols.again(1, 1);
    assertEquals(isFast(lib.symbols), true);
  });

  it("give variables as pointers", () => {
    using lib = dlopen(fixture("patterns"), {
      add,
      calls: { variable: c.int },
      greeting: { variable: c.string },
      squares: { variable: c.array(c.int, 4) },
    });
    lib.symbols.calls.value = 10;
    lib.symbols.add(1, 1);
    assertEquals([lib.symbols.calls.value, lib.symbols.greeting.value], [
      11,
      "hello",
    ]);
    assertEquals([...lib.symbols.squares.value], [0, 1, 4, 9]);
  });
});

describe("closing", () => {
  it("makes functions and variables throw, bound or not, cold and hot", () => {
    for (const warm of [false, true]) {
      const lib = dlopen(
        compileLibrary("int add(int a, int b) { return a + b; } int list[2];"),
        {
          add,
          unbound: { ...add, name: "add" },
          list: { variable: c.array(c.int, 2) },
        },
      );
      const { add: bound, list: { value: list } } = lib.symbols;
      const call = () => bound(1, 2);
      if (warm) coldAndHot(() => assertEquals(call() + list.at(0), 3), call);
      lib.close();
      lib.close();
      assertThrows(call, TypeError, "Cannot call add: the function belongs to");
      assertThrows(
        () => lib.symbols.unbound(1, 2),
        TypeError,
        "has been closed",
      );
      assertThrows(() => list.at(0), TypeError, "has been closed");
    }
  });

  it("unloads the library, and leaves another handle to it working", async () => {
    const path = JSON.stringify(
      compileLibrary("int next(void) { static int n; return ++n; }"),
    );
    const { stdout } = await runScript(`
      import { c, dlopen } from "@holdfast/ffi";
      const open = () => dlopen(${path}, { next: { parameters: [], result: c.int } });
      const first = open(), second = open();
      first.symbols.next();
      first.close();
      console.log(second.symbols.next());
      second.close();
      console.log(open().symbols.next());`);
    assertEquals(stdout, "2\n1\n");
  });
});
