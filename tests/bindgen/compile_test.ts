import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c } from "../../mod.ts";
import { compile } from "../../src/cc/mod.ts";
import { assertFailure, holdfast } from "../cli/command.ts";
import {
  coldAndHot,
  denoCommand,
  fromRoot,
  runCommand,
  runScript,
  tempDirectory,
} from "../support/mod.ts";
import {
  generate,
  headerPath,
  omissionsOf,
  userPackage,
  writeFiles,
} from "./generate.ts";

const HOLDFAST = import.meta.resolve("../../mod.ts");
const KINDS = headerPath("compile/kinds.h");
const LINKED = headerPath("compile/linked.h");

/** Generates a module with no more permissions than that needs, and imports it. */
async function compiled(CC: string, args: string[], cwd?: string) {
  const { code, stdout, stderr } = await holdfast(
    ["bindgen", "--compile", "--quiet", "--import", HOLDFAST, ...args],
    {
      env: { CC },
      cwd,
      flags: ["--allow-ffi", "--allow-read", `--allow-run=${CC}`],
    },
  );
  assertEquals([code, stderr], [0, ""]);
  const url = `file://${writeFiles({ "m.ts": stdout })}`;
  return { code: stdout, url, module: await import(url) };
}

/** A folder with a build of the library that linked.h declares. */
async function libraryFolder(source: string): Promise<string> {
  const bytes = await compile(`int levels[2] = {0, 5}; ${source}`);
  return writeFiles({ "liblinked.so": bytes }).replace(/[^/]*$/, "");
}

for (const compiler of ["gcc", "clang"]) {
  describe(`bindgen --compile, with ${compiler}`, () => {
    let made: ReturnType<typeof compiled> | undefined;
    const kinds = () => made ??= compiled(compiler, [KINDS]);

    it("binds each kind of definition, with its comment and checks", async () => {
      const { module, code } = await kinds();
      using lib = module.open();
      const s = lib.symbols;
      assertEquals(
        ["c99", "external", "gnu", "always", "plain", "truth", "aligned"]
          .map((name) => s[name](10)),
        [11, 12, 13, 14, 17, 1, 10],
      );
      assertEquals([s.total.value, s.sum(2, 3n, 4n)], [17, 7]);
      assertEquals([s.scaled(2), s.scaled_inline(2, 3), s.STEP(1)], [20, 6, 4]);
      coldAndHot(() => assertEquals(s.always(1), 5));
      assertThrows(() => s.c99("1"), TypeError, "c99");
      assertMatch(code, /\/\*\* Counts its calls\. \*\/\s+next:/);
      assert(!omissionsOf(code).join().includes("compile"));
    });

    it("shares statics among functions and macros, and not among openings", async () => {
      const { module } = await kinds();
      using lib = module.open(), other = module.open();
      const s = lib.symbols;
      assertEquals(
        [s.next(), s.NEXT_PLUS(10), s.advance(), s.CALLS_PLUS(10), s.seen()],
        [1, 12, 3, 13, 3],
      );
      assertEquals([s.calls.value, s.ticket(), s.ticket()], [3, 1, 2]);
      assertEquals(other.symbols.next(), 1);
      other.close();
      assertThrows(() => other.symbols.next(), TypeError, "closed");
    });

    it("aligns arrays as their typedefs ask", async () => {
      const { matrix, row, open } = (await kinds()).module;
      using lib = open();
      assertEquals([row.align, matrix.align, matrix.size], [16, 64, 64]);
      for (let i = 0; i < 4; i++) {
        row.create();
        assertEquals(lib.symbols.misalignment(matrix.create()), 0);
      }
      for (const align of [0, 12, 128]) {
        assertThrows(() => c.array(row, 3, { align }), RangeError, "alignment");
      }
    });

    it("gives functions C's own address, and variants", async () => {
      using lib = (await kinds()).module.open();
      assertEquals(lib.symbols.is_next(lib.symbols.next), 1);
      assertEquals(await lib.variant("advance", { nonblocking: true })(), 1);
    });

    it("gives the same bytes from any folder, and leaves nothing there", async () => {
      const path = writeFiles({ "é b/kinds.h": Deno.readFileSync(KINDS) });
      const folder = path.replace(/[^/]*$/, "");
      const again = await compiled(compiler, [path, "--", "-g"], folder);
      assert(again.code === (await kinds()).code);
      assertEquals([...Deno.readDirSync(folder)].length, 1);
      using lib = again.module.open();
      assertEquals(lib.symbols.built(), "Jan  1 1970 kinds.h");
    });

    it("leaves out only what the compiler refuses", async () => {
      const { module, code } = await compiled(compiler, [
        headerPath("compile/refused.h"),
      ]);
      using lib = module.open();
      assertEquals(Object.keys(lib.symbols), ["fine"]);
      assertEquals(lib.symbols.fine(1), 2);
      for (
        const reason of [
          /^broken: the compiler refuses it: .*no_such_function/m,
          /^through_table: uses broken, and the compiler refuses it/m,
          /^retyped: .* another type/m,
          /^absent: the compiler refuses it: .*undeclared/m,
          /^ABSENT_PLUS: uses absent/m,
        ]
      ) assertMatch(omissionsOf(code).join("\n"), reason);
    });

    it("calls into the library that was opened, whatever that lacks", async () => {
      const { module, url } = await compiled(compiler, [
        LINKED,
        "-l",
        "linked",
      ]);
      const older = await libraryFolder("int version(void) { return 1; }");
      const newer = await libraryFolder(
        "int newer_level = 3; int version(void) { return 2; } int newer(void) { return 4; }",
      );
      using a = module.open(undefined, { searchPaths: [older] });
      using b = module.open(Deno.readFileSync(`${newer}liblinked.so`));
      assertEquals([a, b].map((lib) => lib.symbols.twice_version()), [2, 4]);
      assertEquals([b.symbols.raise_level(), b.symbols.levels.value[1]], [
        6,
        6,
      ]);
      assertEquals(b.symbols.needs_newer(), 7);
      assertThrows(() => a.symbols.needs_newer(), Error, "the symbol newer");
      await assertRejects(
        a.variant("helper", { nonblocking: true }),
        Error,
        "the symbol newer",
      );
      assertEquals(Object.keys(a.symbols), Object.keys(module.symbols));

      const { stdout, stderr } = await runScript(
        `import { open } from "${url}";
        console.log(open("${older}liblinked.so").symbols.twice_version());`,
        { flags: ["--allow-ffi"] },
      );
      assertEquals([stdout, stderr], ["2\n", ""]);
    });
  });
}

describe("bindgen --compile", () => {
  it("makes a module that passes Deno's checks", async () => {
    const deno = userPackage({ "m.ts": await generate(LINKED, "--compile") });
    await deno("lint", "m.ts");
    await deno("publish", "--dry-run", "--allow-dirty");
  });

  it("does what the manual says", async () => {
    const [, section] = Deno.readTextFileSync(fromRoot("docs/bindgen.md"))
      .split("## Compiling what");
    const block = (language: string) =>
      section.split(`\`\`\`${language}\n`)[1].split("```")[0];
    const header = writeFiles({ "counter.h": block("c") });
    const { url } = await compiled("gcc", [header]);
    const { stdout } = await runScript(
      block("js ignore").replace("./counter.ts", url),
    );
    assertEquals(stdout, "1 4 2\n3\n");
  });

  it("opens the library globally only for what the loader must bind", async () => {
    const folder = await libraryFolder("int maybe(void) { return 9; }");
    const generated = (body: string) => {
      const header = writeFiles({
        "a.h": `int maybe(void) __attribute__((weak));
          static inline int ask(void) { return ${body}; }`,
      });
      return compiled("gcc", [header, "-l", `${folder}liblinked.so`]);
    };
    assert(!(await generated("1")).code.includes("global"));
    const { url } = await generated("maybe ? maybe() : -1");
    const { stdout } = await runScript(
      `import { open } from "${url}"; console.log(open().symbols.ask());`,
    );
    assertEquals(stdout, "9\n");
  });

  it("is refused with --any-platform", async () => {
    const args = ["bindgen", KINDS, "--compile", "--any-platform"];
    assertFailure(await holdfast(args), 2, "does not go with --any-platform");
  });

  it("names the permission that it lacks", async () => {
    const outcome = await holdfast(["bindgen", KINDS, "--compile"], {
      env: { CC: "gcc" },
      flags: ["--allow-ffi", "--allow-read"],
    });
    assertFailure(outcome, 1, "--allow-run=gcc");
  });

  it("fails with the compiler's message, and keeps an earlier output", async () => {
    const header = writeFiles({
      "a.h": "#ifdef __OPTIMIZE__\nunknown_t x;\n#endif\n",
    });
    const folder = tempDirectory();
    Deno.writeTextFileSync(`${folder}/a.ts`, "earlier");
    const args = ["bindgen", header, "--compile", "-o", `${folder}/a.ts`];
    assertFailure(await holdfast(args), 1, "a.h:2:1: error");
    assertEquals(Deno.readTextFileSync(`${folder}/a.ts`), "earlier");
    assertEquals([...Deno.readDirSync(folder)].length, 1);
  });

  it("keeps an earlier output when the new one does not fit", async () => {
    const folder = tempDirectory(), output = `${folder}/a.ts`;
    Deno.writeTextFileSync(output, "earlier");
    const outcome = await runCommand([
      ...["sh", "-c", 'trap "" XFSZ; ulimit -f 1; exec "$@"', "sh"],
      ...[...denoCommand(), "run", "--no-config", "-A"],
      ...[
        fromRoot("src/cli/mod.ts"),
        "bindgen",
        KINDS,
        "-l",
        "c",
        "-o",
        output,
      ],
    ]);
    assertFailure(outcome, 1, "Cannot write");
    assertEquals(Deno.readTextFileSync(output), "earlier");
    assertEquals([...Deno.readDirSync(folder)].length, 1);
  });

  it("is the remedy for a function that is not translated", async () => {
    const omissions = omissionsOf(await generate(KINDS));
    const missing = [
      "truth: has a bool variable or cast; use --compile",
      "aligned: has an aligned variable; use --compile",
      "checked: has a static assertion; use --compile",
      "next: uses a static variable; use --compile",
      "calls_truth: uses truth, which is not translated; use --compile",
      "NEXT_PLUS: uses next, which is not translated; use --compile",
      "bodiless: a static or inline function with no body",
    ].filter((line) => !omissions.includes(line));
    assertEquals(missing, [], omissions.join("\n"));
  });
});
