import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { dlopen } from "../../mod.ts";
import {
  compileLibrary,
  denoCommand,
  fromRoot,
  runScript,
  tempDirectory,
} from "../support/mod.ts";

const TABLE = {
  version: "int version(void)",
  later: { prototype: "int version(void)", nonblocking: true },
  count: "int count(void)",
} as const;

/** Builds version `n`. With `stays`, the loader never lets go of a copy. */
function build(n: number, stays = true): string {
  return compileLibrary(
    `int version(void) { return ${n}; } int count(void) { static int n; return ++n; }`,
    { flags: ["-Wl,-soname,libtest.so", ...stays ? ["-Wl,-z,nodelete"] : []] },
  );
}

describe("opening a rebuilt library", () => {
  it("runs the new code each time, by path or through searchPaths", () => {
    const folder = tempDirectory(), path = `${folder}/libtest.so`;
    for (const n of [1, 2, 3]) {
      Deno.renameSync(build(n), path);
      for (const [i, name] of [path, "test", "libtest.so"].entries()) {
        using lib = dlopen(name, TABLE, { searchPaths: [folder] });
        // One copy serves all three.
        assertEquals([lib.symbols.version(), lib.symbols.count()], [n, i + 1]);
      }
    }
  });

  it("runs the new code where the system's search finds it", async () => {
    const folder = tempDirectory();
    const { stdout, stderr } = await runScript(
      `import { dlopen } from "@holdfast/ffi";
      for (const built of Deno.args) {
        Deno.renameSync(built, "${folder}/libtest.so");
        using lib = dlopen("test", { version: "int version(void)" });
        console.log(lib.symbols.version());
      }`,
      {
        args: [1, 2, 3].map((n) => build(n)),
        env: { LD_LIBRARY_PATH: folder },
        flags: ["--allow-ffi", "--allow-read", "--allow-write"],
      },
    );
    assertEquals([stdout, stderr], ["1\n2\n3\n", ""]);
  });

  it("leaves those that are open with their own code", async () => {
    const path = `${tempDirectory()}/libtest.so`;
    const [first, ...others] = [1, 2, 3].map((n) => {
      Deno.renameSync(build(n, false), path);
      return dlopen(path, TABLE);
    });
    assertEquals(first.symbols.version(), 1);
    first.close();
    for (const [i, lib] of others.entries()) {
      assertEquals(lib.symbols.version(), i + 2);
      assertEquals(await lib.symbols.later(), i + 2);
      lib.close();
    }
  });

  it("is the same library if the bytes are the same, and not if one datum differs", () => {
    const path = `${tempDirectory()}/libtest.so`;
    const counter = (first: number) =>
      Deno.readFileSync(compileLibrary(
        `static int n = ${first}; int count(void) { return n++; }`,
        { flags: ["-Wl,--build-id=none"] },
      ));
    const [ten, twenty] = [counter(10), counter(20)];
    const openings = [ten, ten, twenty, twenty, twenty].map((bytes) => {
      Deno.writeFileSync(`${path}.new`, bytes);
      Deno.renameSync(`${path}.new`, path);
      return dlopen(path, { count: TABLE.count });
    });
    const counts = openings.map(({ symbols }) => symbols.count());
    for (const lib of openings) lib.close();
    assertEquals(counts, [10, 11, 20, 21, 22]);
  });

  it("finds a new dependency through $ORIGIN", () => {
    const path = build(1), folder = path.replace(/\/[^/]+$/, "");
    dlopen(path).close();
    Deno.renameSync(
      compileLibrary("int beside(void) { return 2; }"),
      `${folder}/libbeside.so`,
    );
    const flags = [`-L${folder}`, "-lbeside", "-Wl,-rpath,$ORIGIN"];
    const source = "int beside(void); int version(void) { return beside(); }";
    Deno.renameSync(compileLibrary(source, { flags }), path);
    using lib = dlopen(path, { version: TABLE.version });
    assertEquals(lib.symbols.version(), 2);
  });

  it("reports a broken file under its own path", () => {
    const path = build(1);
    dlopen(path).close();
    Deno.removeSync(path);
    Deno.writeTextFileSync(path, "");
    assertThrows(() => dlopen(path), Error, `\n  ${path}: file too short`);
  });

  it("runs the new code of a file overwritten in place after unloading", async () => {
    const path = `${tempDirectory()}/libtest.so`;
    for (const n of [1, 2]) {
      Deno.copyFileSync(build(n, false), path);
      using lib = dlopen(path, TABLE);
      assertEquals(await lib.symbols.later(), n);
    }
  });

  it("runs the new code after --watch has restarted the script", async () => {
    const folder = tempDirectory(), script = `${folder}/watched.js`;
    const save = (n: number) =>
      Deno.writeTextFileSync(
        script,
        `import { dlopen } from "${fromRoot("mod.ts")}"; // ${n}
        console.log(dlopen("${folder}/libtest.so", { version: "int version(void)" }).symbols.version());`,
      );
    Deno.renameSync(build(1, false), `${folder}/libtest.so`);
    save(1);
    const [command, ...args] = denoCommand();
    await using child = new Deno.Command(command, {
      args: [...args, "run", "--no-config", "--allow-ffi", "--watch", script],
      env: { NO_COLOR: "1" },
      stdout: "piped",
      stderr: "null",
      signal: AbortSignal.timeout(120_000),
    }).spawn();
    let n = 1, saving: ReturnType<typeof setInterval> | undefined;
    const seen = new Set<string>();
    for await (
      const text of child.stdout.pipeThrough(new TextDecoderStream())
    ) {
      for (const line of text.trim().split("\n")) seen.add(line);
      if (!seen.has(`${n}`)) continue;
      clearInterval(saving);
      if (++n > 3) break;
      Deno.renameSync(build(n, false), `${folder}/libtest.so`);
      save(n);
      // Nothing says when the watcher has begun to look.
      saving = setInterval(() => save(n), 2000);
    }
    clearInterval(saving);
    assertEquals([...seen], ["1", "2", "3"]);
  });
});
