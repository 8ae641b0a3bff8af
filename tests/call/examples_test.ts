import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { isUnderWine } from "../../scripts/wine_host.ts";
import { runScript, tempDirectory, WINDOWS } from "../support/mod.ts";

const DEMO = new URL("../../examples/demo.ts", import.meta.url);
const demo = (...args: string[]) =>
  runScript(DEMO, { flags: ["--allow-ffi", "--allow-read"], args });

/** Wine has zlib and no SQLite. Windows has SQLite, and zlib only if a program brought it. */
const HAS_ZLIB = !WINDOWS || isUnderWine();

describe("the demo", () => {
  it("runs on zlib, SQLite and libc", async () => {
    const { code, stdout, stderr } = await demo();
    assertEquals([code, stderr], [0, ""]);
    assertMatch(
      stdout,
      HAS_ZLIB
        ? /zlib: +\d+ bytes compressed to \d+, and restored intact/
        : /zlib: +(\d+ bytes|left out)/,
    );
    assertMatch(
      stdout,
      isUnderWine()
        ? /SQLite: left out, as this system lacks the library winsqlite3/
        : /SQLite: version 3[\d.]+ sums 1 to 100 as 5050/,
    );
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
    assertMatch(missing.stderr, /^demo: .*os error 2.*empty file/);
    Deno.writeTextFileSync(path, "");
    assertMatch(
      (await demo(path)).stdout,
      HAS_ZLIB
        ? /zlib: +0 bytes compressed to 8,/
        : /zlib: +(0 bytes|left out)/,
    );
  });
});
