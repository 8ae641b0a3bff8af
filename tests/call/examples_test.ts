import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript, tempDirectory } from "../support/mod.ts";

const example = (name: string) =>
  new URL(`../../examples/${name}.ts`, import.meta.url);
const demo = (...args: string[]) =>
  runScript(example("demo"), { flags: ["--allow-ffi", "--allow-read"], args });

describe("the demo", () => {
  it("runs on zlib, SQLite and libc", async () => {
    const { code, stdout, stderr } = await demo();
    assertEquals([code, stderr], [0, ""]);
    assertMatch(
      stdout,
      /zlib: +\d+ bytes compressed to \d+, and restored intact/,
    );
    assertMatch(stdout, /SQLite: version 3[\d.]+ sums 1 to 100 as 5050/);
    assertMatch(
      stdout,
      new RegExp(`libc: +it is day \\d+ of ${new Date().getUTCFullYear()}`),
    );
    assertMatch(stdout, /a new holder is [\d.]+x as fast/);
  });

  it("takes an empty file, and names one that is missing", async () => {
    const path = `${tempDirectory()}/empty file`;
    const missing = await demo(path);
    assertEquals(missing.code, 1);
    assertMatch(missing.stderr, /^demo: No such file.*empty file/);
    Deno.writeTextFileSync(path, "");
    assertMatch((await demo(path)).stdout, /zlib: +0 bytes compressed to 8,/);
  });
});

describe("the calling convention example", () => {
  it("prints what C returned", async () => {
    const { stdout, stderr } = await runScript(example("calling_convention"));
    assertEquals([stderr, ...stdout.split("\n")], [
      "",
      "lldiv_t { quot: 100000000000000000n, rem: 3n }",
      "7 2.5 x",
      `[ 1500, " metres" ]`,
      "-1 2 No such file or directory",
      "",
    ]);
  });
});
