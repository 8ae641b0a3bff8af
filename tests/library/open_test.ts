import {
  assertEquals,
  assertMatch,
  assertRejects,
  assertStrictEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { pathToFileURL } from "node:url";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import {
  coldAndHot,
  compileLibrary,
  fixture,
  libraryFileName,
  runScript,
} from "../support/mod.ts";

const add = { parameters: [c.int, c.int], result: c.int } as const;

describe("finding a library", () => {
  it("takes a path, a file URL and a name for each system", () => {
    const path = fixture("patterns"), url = pathToFileURL(path);
    for (
      const name of [path, url, url.href, {
        linux: "other",
        windows: "other",
        [Deno.build.os]: path,
      }]
    ) {
      using lib = dlopen(name, { add });
      assertEquals(lib.symbols.add(1, 2), 3);
    }
    assertThrows(
      () =>
        dlopen(Deno.build.os === "linux" ? { darwin: "z" } : { linux: "z" }),
      TypeError,
      `none is named for ${Deno.build.os}`,
    );
    assertThrows(() => dlopen(new URL("data:,x")), TypeError, "a file URL");
  });

  it("knows the C library's parts by their bare names", () => {
    using libm = dlopen("m", { cos: "double cos(double)" });
    using libc = dlopen("c", { abs: "int abs(int)" });
    assertEquals([libm.symbols.cos(0), libc.symbols.abs(-2)], [1, 2]);
  });

  it("tries searchPaths before the system's libraries", () => {
    const path = compileLibrary("int answer(void) { return 7; }", {
      name: "m",
    });
    const searchPaths = ["/nowhere", path.slice(0, path.lastIndexOf("/"))];
    using lib = dlopen("m", { answer: "int answer(void)" }, { searchPaths });
    assertEquals(lib.symbols.answer(), 7);
  });

  it("lists what it tried", () => {
    const { message } = assertThrows(
      () => dlopen("no_such", {}, { searchPaths: ["/nowhere"] }),
      Error,
    );
    const file = libraryFileName("no_such");
    assertMatch(
      message,
      new RegExp(
        `^Cannot open library no_such; install it.* Tried:\n  \\S*nowhere.${file}: [^]*\n  (?!\\S*nowhere)\\S*${file}: `,
      ),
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
      console.log(S.size / c.longdouble.size, Pointer.from(-1n).address > 0n);`,
      { flags: [] },
    );
    assertEquals([stdout, stderr], ["2 true\n", ""]);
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
