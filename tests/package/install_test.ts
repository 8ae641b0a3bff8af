import { assertEquals, assertStringIncludes } from "@std/assert";
import { beforeAll, describe, it } from "@std/testing/bdd";
import { pathToFileURL } from "node:url";
import { fromRoot, tempDirectory } from "../support/mod.ts";
import { assertTypeMessages } from "./type_messages.ts";
import {
  deno,
  javaHome,
  newProject,
  newProjectWithSources,
  PROGRAM_OUTPUT,
  succeed,
} from "./user_project.ts";

/** Each gives what `npm install` takes. */
const SOURCES: Record<string, () => Promise<string> | string> = {
  async "the tarball from npm pack"() {
    const folder = tempDirectory();
    await succeed(["npm", "pack", "--pack-destination", folder], fromRoot());
    return `${folder}/${[...Deno.readDirSync(folder)][0].name}`;
  },
  "the last commit, installed by npm": () =>
    `git+${pathToFileURL(fromRoot()).href.replace(/\/$/, "")}`,
};

for (const [name, source] of Object.entries(SOURCES)) {
  describe(name, () => {
    let project: string;
    const holdfast = (...args: string[]) =>
      deno(["run", "--allow-all", "npm:@holdfast/ffi/cli", ...args], project);

    beforeAll(async () => {
      project = newProject();
      Deno.writeTextFileSync(`${project}/package.json`, `{ "type": "module" }`);
      await succeed([
        "npm",
        "install",
        "--no-audit",
        "--no-fund",
        await source(),
      ], project);
    });

    it("keeps its types", async () => {
      await deno(["check", "--all", "main.ts"], project);
    });

    it("has the type errors of the sources", async () => {
      await assertTypeMessages(project);
    });

    it("has declarations that hold, although users' checks skip them", async () => {
      for (const file of ["mod.d.ts", "java.d.ts"]) {
        const path = `${project}/node_modules/@holdfast/ffi/dist/${file}`;
        const text = Deno.readTextFileSync(path);
        assertStringIncludes(text, "\n// @ts-nocheck\n");
        Deno.writeTextFileSync(path, text.replace("// @ts-nocheck", ""));
      }
      await deno(["check", "--all", "main.ts"], project);
    });

    it("has a first call's functions compiled in Deno's cache", () => {
      assertStringIncludes(
        Deno.readTextFileSync(
          `${project}/node_modules/@holdfast/ffi/dist/parts/mod.js`,
        ),
        "var dlopen=(function dlopen(",
      );
    });

    it("keeps the comments of its declarations, and the names in its stack traces", async () => {
      const installed = `${project}/node_modules/@holdfast/ffi/dist`;
      const types = Deno.readTextFileSync(`${installed}/mod.d.ts`);
      assertStringIncludes(types, "/** `int`. */\ndeclare const int:");
      assertStringIncludes(types, "\n    int,\n");
      const stack = await deno([
        "eval",
        `import { c, dlopen } from "@holdfast/ffi";
        try { c.chars(-1); } catch (e) { console.log(e.stack); }
        try { dlopen("c", { abs: "int abs(int)" }).symbols.abs(""); } catch (e) { console.log(e.stack); }`,
      ], project);
      assertStringIncludes(stack, "at checkedCount");
      assertStringIncludes(stack, "at Integer.#notAnInteger");
    });

    it("calls C and Java with --allow-ffi alone", async () => {
      assertEquals(
        await deno(
          ["run", "--allow-ffi", "main.ts", await javaHome()],
          project,
        ),
        PROGRAM_OUTPUT,
      );
    });

    it("calls from the command line", async () => {
      assertStringIncludes(
        await holdfast(
          "call",
          "m",
          "double ldexp(double x, int n)",
          "1.5",
          "10",
        ),
        "1536",
      );
    });

    it("generates bindings that check and run", async () => {
      Deno.writeTextFileSync(`${project}/absolute.h`, "int abs(int x);\n");
      await holdfast(
        "bindgen",
        "absolute.h",
        "--library",
        "c",
        "--output",
        "absolute.ts",
      );
      Deno.writeTextFileSync(
        `${project}/use.ts`,
        `import { open } from "./absolute.ts"; console.log(open().symbols.abs(-7));`,
      );
      assertEquals(
        await deno(["run", "--check", "--allow-ffi", "use.ts"], project),
        "7\n",
      );
    });
  });
}

// The runtime that goes into an executable, denort, is not on npm. This checks
// all that can be checked without it; executable.ts runs the real thing.
describe("a program for deno compile", () => {
  let project: string;
  beforeAll(async () => {
    project = await newProjectWithSources();
  });

  it("compiles, onto a placeholder for the runtime", async () => {
    await deno(
      ["compile", "--allow-ffi", "--output", "main", "main.ts"],
      project,
      { DENORT_BIN: Deno.execPath() },
    );
  });

  it("needs no file but the modules that are embedded", async () => {
    assertEquals(
      await deno(["run", "--allow-ffi", "main.ts", await javaHome()], project),
      PROGRAM_OUTPUT,
    );
  });
});
