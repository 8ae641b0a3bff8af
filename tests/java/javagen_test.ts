import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { beforeAll, describe, it } from "@std/testing/bdd";
import { capture } from "../../scripts/project.ts";
import { assertFailure, holdfast } from "../cli/command.ts";
import {
  denoCommand,
  fromRoot,
  runCommand,
  tempDirectory,
} from "../support/mod.ts";
import { assertPrinted } from "./support.ts";

const EXAMPLES = ["h2", "pdfbox"];
const NAMES = [
  "java.util",
  "java.time",
  "java.lang.Math",
  "java.util.concurrent.CompletableFuture",
  "java.util.stream.Collectors",
  "shapes",
];

const cwd = tempDirectory();
const timeout = 240_000;
const read = (name: string) => Deno.readTextFileSync(`${cwd}/${name}`);
const javagen = (...args: string[]) =>
  holdfast(["javagen", ...args], { cwd, timeout });
const deno = (...args: string[]) =>
  runCommand([...denoCommand(), ...args], { cwd, timeout });

async function succeed(running: ReturnType<typeof deno>) {
  const outcome = await running;
  assertEquals(outcome.code, 0, outcome.stderr);
  return outcome;
}

describe("holdfast javagen", () => {
  let report: string;
  beforeAll(async () => {
    for (const folder of ["tests/java/typed", "examples/typed_java"]) {
      for (const { name } of Deno.readDirSync(fromRoot(folder))) {
        Deno.copyFileSync(fromRoot(`${folder}/${name}`), `${cwd}/${name}`);
      }
    }
    const imports = { "@holdfast/ffi/java": fromRoot("src/java/mod.ts") };
    Deno.writeTextFileSync(`${cwd}/deno.json`, JSON.stringify({ imports }));
    const flags = ["-encoding", "UTF-8", "-parameters", "-d", "built"];
    capture(["javac", ...flags, "Shapes.java"], { cwd });
    Deno.removeSync(`${cwd}/built/shapes/Absent.class`);
    capture(["jar", "--create", "--file=shapes.jar", "-C", "built", "."], {
      cwd,
    });

    // Shapes.Explosive would end the process if it were initialised.
    ({ stderr: report } = await succeed(
      javagen(...NAMES, "--class-path", "built", "--output", "classes.ts"),
    ));
    for (const name of EXAMPLES) {
      const [, command] = /holdfast javagen (.*?_classes\.ts)/s
        .exec(read(`${name}.ts`))!;
      await succeed(javagen(...command.split(/(?:\s|\\\n\/\/)+/)));
    }
  });

  it("writes types that accept what the bridge does, and no more", async () => {
    const { stdout } = await succeed(
      deno("run", "-A", "arguments.ts", "built"),
    );
    const refused = stdout.match(/@ts-expect-error/g)!.length;
    assert(stdout.match(/^Shapes\./gm)!.length - refused > 100);
    assert(refused > 100);
    Deno.writeTextFileSync(`${cwd}/calls.ts`, stdout);
    // One run, since most of its time goes to the library itself.
    await succeed(
      deno("check", "calls.ts", "program.ts", "h2.ts", "pdfbox.ts"),
    );
  });

  it("writes types that say what the bridge returns", async () => {
    assertPrinted(await deno("run", "-A", "program.ts", "built"), "agreed");
  });

  it("writes what passes lint and fmt", async () => {
    await succeed(deno("lint", "classes.ts", "pdfbox_classes.ts"));
    await succeed(deno("fmt", "--check", "classes.ts"));
  });

  it("writes the same from a jar, in any order, to standard output", async () => {
    const { stdout, stderr } = await succeed(
      javagen(...NAMES.toReversed(), "--class-path", "shapes.jar", "--quiet"),
    );
    assert(stdout === read("classes.ts"));
    assertEquals(stderr, "");
  });

  it("notes a package's class that names a missing one", () => {
    assertStringIncludes(report, "shapes.Shapes$Needy lacks its own members");
    assert(!read("classes.ts").includes('"shapes.Shapes.Needy":'));
  });

  for (
    const [args, code, message] of [
      [["java.util.Lisst"], 1, "java.util.Lisst: there is no such class"],
      [["java.util", "--class-path", "no.jar"], 1, "Cannot read no.jar"],
      [["java.util", "--class-path", "Shapes.java"], 1, "as a jar"],
      [["java.util", "--class-path", "nowhere/*"], 1, "there is no jar there"],
      [["java.util", "--class-path", "built/*"], 1, "there is no jar there"],
      [["shapes.Shapes.Needy", "--class-path", "built"], 1, "shapes/Absent"],
      [["jdk.internal.misc"], 1, "it exports no public class"],
      [[], 2, "a class or package is needed"],
    ] as const
  ) {
    it(`leaves the output as it was for [${args.join(" ")}]`, async () => {
      Deno.writeTextFileSync(`${cwd}/kept.ts`, "kept");
      assertFailure(await javagen(...args, "-o", "kept.ts"), code, message);
      assertEquals(read("kept.ts"), "kept");
    });
  }

  it("serves the example on H2", async () => {
    assertPrinted(
      await deno("run", "-A", "h2.ts"),
      "inserted: 2",
      "fig: 0.80, from IZMIR",
      "pear: 0.55, from unknown",
      "in stock: 52n",
      "duplicate: true",
    );
  });

  it("serves the example on PDFBox", async () => {
    const env = { JAVA_TOOL_OPTIONS: `-Dpdfbox.fontcache=${cwd}` };
    const command = [...denoCommand(), "run", "-A", "pdfbox.ts"];
    const { stdout } = await succeed(
      runCommand(command, { cwd, env, timeout }),
    );
    assertEquals(stdout.split("\n"), [
      "title: Fruit",
      "page width: 420",
      "page width: 420",
      'text: [ "fig", "pear" ]',
      "fig starts at x = 50",
      "pear starts at x = 50",
      "",
    ]);
  });
});
