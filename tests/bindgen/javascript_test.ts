// An output that ends in `.js`, and the `.d.ts` beside it.
import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c } from "../../mod.ts";
import {
  SUPPORT_NAMES,
  supportFor,
} from "../../src/bindgen/translate/support.ts";
import { holdfast } from "../cli/command.ts";
import { tempDirectory } from "../support/mod.ts";
import { bindgen, headerPath, userPackage, writeFiles } from "./generate.ts";
import { exerciseSample } from "./sample_calls.ts";

const HOLDFAST = import.meta.resolve("../../mod.ts");
const SAMPLE = headerPath("sample.h");
const FORMS = headerPath("forms.h");

/** Runs bindgen, which must succeed, and gives the path of its output. */
async function output(name: string, header: string, ...args: string[]) {
  const path = `${tempDirectory()}/${name}`;
  const { code, stderr } = await bindgen(header, "-q", "-o", path, ...args);
  assertEquals([code, stderr], [0, ""]);
  return path;
}

async function loadJs(header: string, ...args: string[]) {
  const path = await output("m.js", header, "--import", HOLDFAST, ...args);
  return import(`file://${path}`);
}

function contentsOf(directory: string) {
  return Object.fromEntries(
    Deno.readDirSync(directory).map(({ name, isFile }) => [
      name,
      isFile && Deno.readTextFileSync(`${directory}/${name}`),
    ]),
  );
}

describe("a module as JavaScript", () => {
  it("calls every kind of declaration", async () => {
    exerciseSample(await loadJs(SAMPLE));
  });

  it("keeps the header's text, even where it looks like a type", async () => {
    const module = await loadJs(
      FORMS,
      "--library",
      "c",
      "--numbers",
      "--any-platform",
    );
    using library = module.open();
    assertEquals(library.symbols.strnlen("abc", 9), 3);
    assertEquals(module.TEXT, "«a»: Untyped");
    assertEquals(library.symbols.text_length(), 10);
    assertEquals([module.triangle(4), module.class], [10, 3]);
    assertEquals(module.ROWS[1], { name: null, weight: 2n, at: [3, 4] });
  });

  it("has a table of many groups that behaves as a plain object", async () => {
    const names = Array.from({ length: 150 }, (_, i) => `absent${i}`);
    const header = [...names, "abs"].map((name) => `int ${name}(int);`);
    const { symbols, open } = await loadJs(
      writeFiles({ "a.h": header.join("") }),
      "--library",
      "c",
    );
    using untouched = open();
    assertEquals(Object.keys(untouched.symbols), [...names, "abs"]);
    assertEquals(untouched.variant("abs", { errno: true })(-3).value, 3);
    assertThrows(() => untouched.symbols.absent64(1), Error, "absent64");

    assertEquals(Object.keys(symbols), [...names, "abs"]);
    assert(symbols.abs === symbols.abs);
    symbols.absent70 = symbols.added = { ...symbols.abs, name: "abs" };
    delete symbols.absent0;
    using changed = open();
    assertEquals([changed.symbols.absent70(-2), changed.symbols.added(-4)], [
      2,
      4,
    ]);
    assert(!("absent0" in changed.symbols));
  });

  it("lays out a struct on first use, whichever use that is", () => {
    let calls = 0;
    const fields = () => (calls++, { text: c.string, rest: c.array(c.int) });
    // The types do not have this form, which only JavaScript modules write.
    const declare = () =>
      c.struct("s", fields as unknown as ReturnType<typeof fields>);
    c.fn({ parameters: [c.ptr(declare())], result: c.void });
    assertEquals(calls, 0);
    assertEquals(declare().size, 8);
    assertEquals(declare().offsetOf("rest"), 8);
    assertEquals(declare().create({ rest: [1, 2] }).rest.at(1), 2);
    assertEquals(c.struct("outer", { a: c.char, b: declare() }).size, 16);
    assertEquals(calls, 4);
  });

  it("carries compiled code, which calls the library", async () => {
    const module = await loadJs(FORMS, "--library", "c", "--compile");
    using library = module.open();
    assertEquals(library.symbols.magnitude_of("-12"), 12);
  });

  it("has JavaScript for every function that translated code may call", () => {
    const all = supportFor(SUPPORT_NAMES.map((name) => `${name}()`).join());
    const code = all.flatMap((statement) => statement("js")).join("\n");
    assertEquals(new Function(`${code}; return u64(-1n);`)(), 2n ** 64n - 1n);
  });

  it("has TypeScript's types and comments, and can be published", async () => {
    const files: Record<string, string> = {};
    const add = async (name: string, header: string, ...args: string[]) => {
      const path = await output(name, header, ...args);
      Object.assign(files, contentsOf(path.replace(/[^/]*$/, "")));
    };
    await add("forms.js", FORMS);
    await add("forms_ts.ts", FORMS);
    await add("compiled.js", FORMS, "--compile", "--library", "c");
    await add("sample.js", SAMPLE);
    await add("awkward.js", headerPath("awkward.h"));
    await add("macros.js", headerPath("macros.h"));
    const modules = Object.keys(files).filter((name) =>
      !name.endsWith(".d.ts")
    );
    files["use.ts"] = Deno.readTextFileSync(headerPath("forms_use.txt"));
    const deno = userPackage(files, modules);
    await deno("check", ...Object.keys(files));
    await deno("lint");
    await deno("publish", "--dry-run", "--allow-dirty");
    for (const file of ["forms.js", "forms_ts.ts"]) {
      assertMatch(await deno("doc", "--filter", "triangle", file), /Adds up/);
    }
    assertMatch(files["forms.d.ts"], /\/\*\* Counts bytes\. \*\/\n {2}strlen:/);
  });

  it("leaves both files as they were if either cannot be written", async () => {
    const header = writeFiles({ "a.h": "int abs(int);" });
    for (const [blocked, other] of [["a.js", "a.d.ts"], ["a.d.ts", "a.js"]]) {
      for (const earlier of [{}, { [other]: "earlier" }]) {
        const directory = writeFiles({ [`${blocked}/x`]: "", ...earlier })
          .replace(`/${blocked}/x`, "");
        const { code, stderr } = await holdfast(
          ["bindgen", header, "-l", "c", "-o", `${directory}/a.js`],
        );
        assertEquals(code, 1);
        assert(stderr.includes(`Cannot write ${directory}/${blocked}`), stderr);
        assertEquals(contentsOf(directory), { [blocked]: false, ...earlier });
      }
    }
  });
});
