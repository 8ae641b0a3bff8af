// Finding, loading and unloading DLLs.
import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../../mod.ts";
import { system } from "../../../src/platform/system.ts";
import { compileLibrary, runScript, tempDirectory } from "../../support/mod.ts";

const RUN = { run: "int run(void)" } as const;
const returning = (n: number) =>
  compileLibrary(`int run(void) { return ${n}; }`);

function folderWith(files: Record<string, string>, name = "Ünï 日本 [x]") {
  const folder = `${tempDirectory()}/${name}`;
  Deno.mkdirSync(folder);
  for (const [file, from] of Object.entries(files)) {
    Deno.copyFileSync(from, `${folder}/${file}`);
  }
  return folder;
}

function run(...[name, , options]: Parameters<typeof dlopen>): number {
  using lib = dlopen(name, RUN, { searchPaths: options?.searchPaths });
  return lib.symbols.run();
}

function isLoaded(path: string): boolean {
  const module = system.hold(path);
  module?.release();
  return module !== undefined;
}

describe("finding a DLL", () => {
  const seven = returning(7);

  it("takes every spelling of a path", () => {
    const folder = folderWith({ "é.dll": seven }), path = `${folder}/é.dll`;
    const back = path.replaceAll("/", "\\");
    for (
      const name of [
        path,
        back,
        `\\\\?\\${back}`,
        back.slice(2),
        `${folder}/./x/../é.dll`,
        new URL(`file:///${path}`),
      ]
    ) assertEquals(run(name), 7, String(name));
    assertEquals(
      run("é", {}, { searchPaths: [folder.replaceAll("/", "\\")] }),
      7,
    );
    assertEquals(
      system.pathOfUrl(new URL("file://server/share/a%20b.dll")),
      "//server/share/a b.dll",
    );
    assertEquals(system.absolute.test("\\\\server\\share\\a.dll"), true);
  });

  it("takes relative paths, and binds later from another directory", async () => {
    const { stdout, stderr } = await runScript(
      `import { dlopen } from "@holdfast/ffi";
      const libs = [".\\\\a.dll", "./a.dll", Deno.cwd().slice(0, 2) + "a.dll"]
        .map((path) => dlopen(path, { run: "int run(void)" }));
      Deno.chdir("..");
      console.log(libs.map((lib) => lib.symbols.run()).join());`,
      { cwd: folderWith({ "a.dll": seven }), flags: ["-A"] },
    );
    assertEquals([stdout, stderr], ["7,7,7\n", ""]);
  });

  it("takes the other extensions of a DLL, and the names c and m", () => {
    for (const end of ["drv", "exe", "OCX", "cpl", "sys", "pyd"]) {
      const searchPaths = [folderWith({ [`a.${end}`]: seven })];
      assertEquals(run(`a.${end}`, {}, { searchPaths }), 7);
    }
    dlopen("winspool.drv", { ClosePrinter: "int ClosePrinter(void *)" })
      .close();
    for (const name of ["c", "m"]) {
      using crt = dlopen(name, { cos: "double cos(double)" });
      assertEquals(crt.symbols.cos(0), 1);
    }
  });

  it("suggests the underscore of a POSIX name, only where it helps", () => {
    const entry = { parameters: [], result: c.int } as const;
    assertThrows(
      () => dlopen("c", { open: entry, strdup: entry }),
      Error,
      'it has _open, _strdup, so add a flag such as name: "_open"',
    );
    assertThrows(
      () => dlopen("c", { fork: entry }),
      Error,
      "check the spelling",
    );
  });

  it("lists a file that is missing or is no DLL", () => {
    const folder = tempDirectory();
    Deno.writeTextFileSync(`${folder}/text.dll`, "MZ and no more");
    Deno.writeFileSync(
      `${folder}/cut.dll`,
      Deno.readFileSync(seven).subarray(0, 1500),
    );
    for (const name of ["none", "text", "cut"]) {
      assertThrows(
        () => dlopen(`${folder}/${name}.dll`),
        Error,
        "check the path. Tried:",
      );
    }
  });
});

describe("a DLL's dependencies", () => {
  const leaf = compileLibrary("int leaf(void) { return 5; }", { name: "leaf" });
  const middle = compileLibrary(
    "int leaf(void); int middle(void) { return leaf() + 1; }",
    { name: "middle", flags: [leaf] },
  );
  const top = compileLibrary(
    "int middle(void); int run(void) { return middle() + 1; }",
    { flags: [middle] },
  );

  it("are found beside it, and unloaded with it", () => {
    const folder = folderWith({
      "top.dll": top,
      "middle.dll": middle,
      "leaf.dll": leaf,
    });
    assertEquals(run(`${folder}/top.dll`), 7);
    assertEquals(run("top", {}, { searchPaths: [folder] }), 7);
    assertEquals(["top", "middle", "leaf"].filter(isLoaded), []);
  });

  it("are found on the PATH too", async () => {
    const folder = folderWith({ "top.dll": top, "middle.dll": middle });
    const { stdout, stderr } = await runScript(
      `import { dlopen } from "@holdfast/ffi";
      Deno.env.set("PATH", ${JSON.stringify(leaf.replace(/\/[^/]*$/, ""))});
      console.log(dlopen(${
        JSON.stringify(`${folder}/top.dll`)
      }, { run: "int run(void)" }).symbols.run());`,
      { flags: ["--allow-ffi", "--allow-env"] },
    );
    assertEquals([stdout, stderr], ["7\n", ""]);
  });

  it("are named when missing, at any depth", async () => {
    const alone = folderWith({ "top.dll": top });
    assertThrows(
      () => run(`${alone}/top.dll`),
      Error,
      "depends on middle.dll, which was not found",
    );
    const cwd = folderWith({ "top.dll": top, "middle.dll": middle });
    assertThrows(() => run(`${cwd}/top.dll`), Error, "depends on leaf.dll");
    const { stderr } = await runScript(
      `import { dlopen } from "@holdfast/ffi"; dlopen("top");`,
      { cwd },
    );
    assertStringIncludes(stderr, "top.dll depends on leaf.dll");
  });
});

describe("a closed DLL", () => {
  // The threads never wake, so a wrong unloading fails a test and not the process.
  const SPIN = `
    long long Sleep(), CreateThread(), _beginthreadex(), QueueUserWorkItem(), FlsAlloc();
    static int spin(void *unused) { for (;;) Sleep(-1); }
    int start(void) { return !CreateThread(0LL, 0LL, spin, 0LL, 0, 0LL); }`;

  function staysLoaded(path: string): boolean {
    run(path);
    return isLoaded(path);
  }

  it("can be rebuilt in place, and then runs the new code", () => {
    const path = returning(1);
    assertEquals(run(path), 1);
    Deno.writeFileSync(path, Deno.readFileSync(returning(2)));
    assertEquals(run(path), 2);
    Deno.removeSync(path);
  });

  it("ends its function pointers, read before or after", () => {
    const Fn = c.fn({ parameters: [], result: c.int });
    const lib = dlopen(
      compileLibrary(`int one(void) { return 1; } int two(void) { return 2; }
        void *first(void) { return one; } void *second(void) { return two; }`),
      {
        first: { parameters: [], result: Fn },
        second: { parameters: [], result: c.pointer },
      },
    );
    const one = lib.symbols.first()!, two = lib.symbols.second()!;
    assertEquals(one(), 1);
    lib.close();
    assertThrows(() => one(), TypeError, "has been closed");
    assertThrows(() => Fn.from(two)(), TypeError, "has been closed");
  });

  const keepers = {
    "a thread": "int run(void) { return start(); }",
    "a thread of the C runtime":
      "int run(void) { return !_beginthreadex(0LL, 0, spin, 0LL, 0, 0LL); }",
    "work in the system's pool":
      "int run(void) { return QueueUserWorkItem(spin, 0LL, 0); }",
    "a key's destructor": `static void forget(void *value) {}
      int run(void) { return FlsAlloc(forget); }`,
  };
  for (const [what, source] of Object.entries(keepers)) {
    it(`stays loaded for ${what}`, () =>
      assertEquals(staysLoaded(compileLibrary(`${SPIN}\n${source}`)), true));
  }

  it("stays loaded for the thread of a dependency, new or old", () => {
    for (const name of ["newer", "older"]) {
      const pool = compileLibrary(SPIN, { name });
      const user = compileLibrary(
        "int start(void); int run(void) { return start(); }",
        { flags: [pool] },
      );
      const folder = folderWith({ [`${name}.dll`]: pool, "user.dll": user });
      const path = `${folder}/user.dll`;
      if (name === "newer") run(path);
      else {
        using lib = dlopen(`${folder}/older.dll`, { start: "int start(void)" });
        lib.symbols.start();
        dlopen(path).close();
      }
      assertEquals(isLoaded(path), true);
    }
  });

  it("is unloaded if it could have started threads, and only Deno has", async () => {
    const path = compileLibrary(`${SPIN} int run(void) { return 0; }`);
    const lib = dlopen(path, {
      run: { prototype: RUN.run, nonblocking: true },
    });
    await Promise.all([1, 2, 3].map(() => lib.symbols.run()));
    lib.close();
    assertEquals(isLoaded(path), false);
  });
});
