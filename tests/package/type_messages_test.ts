import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import ts from "typescript";
import { c, ref } from "../../mod.ts";
import { generate } from "../bindgen/generate.ts";
import { fromRoot, tempDirectory } from "../support/mod.ts";
import { assertTypeMessages } from "./type_messages.ts";

describe("deno check", () => {
  function newProject() {
    const project = tempDirectory();
    Deno.writeTextFileSync(
      `${project}/deno.json`,
      JSON.stringify({ imports: { "@holdfast/ffi": fromRoot("mod.ts") } }),
    );
    return project;
  }

  it("speaks of holders, pointers and C's types", async () => {
    await assertTypeMessages(newProject());
  });

  it("does so for a generated module too", async () => {
    const project = newProject();
    Deno.writeTextFileSync(
      `${project}/shapes.ts`,
      await generate(fromRoot("tests/package/typed/shapes.h")),
    );
    await assertTypeMessages(project, "module_mistakes.ts", []);
  });
});

describe("an editor", () => {
  const file = fromRoot("tests/package/typed/hovers.ts");
  const source = Deno.readTextFileSync(file);
  const service = ts.createLanguageService({
    getCompilationSettings: () => ({
      strict: true,
      target: ts.ScriptTarget.ESNext,
      module: ts.ModuleKind.Preserve,
      lib: ["lib.esnext.d.ts"],
      types: [],
      paths: { "@holdfast/ffi": [fromRoot("mod.ts")] },
    }),
    getScriptFileNames: () => [file, fromRoot("tests/package/typed/deno.d.ts")],
    getScriptVersion: () => "1",
    getScriptSnapshot: (path) =>
      ts.ScriptSnapshot.fromString(
        path.endsWith("typed/deno.d.ts")
          ? denoTypes()
          : Deno.readTextFileSync(path),
      ),
    getCurrentDirectory: () => fromRoot(),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    fileExists: ts.sys.fileExists,
    readFile: ts.sys.readFile,
  });

  function denoTypes() {
    const { stdout } = new Deno.Command(Deno.execPath(), { args: ["types"] })
      .outputSync();
    return new TextDecoder().decode(stdout).replace(
      /^\/\/\/ <reference .*$/gm,
      "",
    );
  }

  it("shows holders, pointers and C's types on hover", () => {
    const hovers = [
      ...source.matchAll(/^\/\/ hover: (.*)\nexport const (\w+)/gm),
    ];
    assert(hovers.length > 0);
    assertEquals(
      hovers.map(({ 0: match, index }) => {
        const info = service.getQuickInfoAtPosition(
          file,
          index + match.length - 1,
        );
        return ts.displayPartsToString(info?.displayParts).replace(/\s+/g, " ");
      }),
      hovers.map(([, type, name]) => `const ${name}: ${type}`),
    );
  });

  // These classes are generated, so `published` cannot have the compiler check them.
  it("offers only members that holders, pointers and array views have", () => {
    const program = service.getProgram()!, checker = program.getTypeChecker();
    const module = checker.getSymbolAtLocation(program.getSourceFile(file)!)!;
    const values = {
      holder: c.size_t.holder(),
      pointer: ref(c.struct("S", { x: c.int }).create(), "x"),
      array: c.array(c.double, 2).create(),
    };
    for (const [name, value] of Object.entries(values)) {
      const symbol = checker.tryGetMemberInModuleExports(name, module)!;
      const members = checker.getTypeOfSymbol(symbol).getProperties()
        .map((member) => member.name).filter((key) => !key.startsWith("__@"));
      assert(members.includes("at"), name);
      assertEquals(members.filter((key) => !(key in value)), [], name);
    }
  });
});
