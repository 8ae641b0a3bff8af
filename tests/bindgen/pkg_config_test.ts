import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { assertFailure, holdfast } from "../cli/command.ts";
import { compileLibrary } from "../support/mod.ts";
import { writeFiles } from "./generate.ts";

/** Builds a library that depends on no other, and gives the linker's flags for it. */
function linkerFlags(name: string, source: string) {
  const path = compileLibrary(source, { name });
  return `-L${path.replace(/\/[^/]*$/, "")} -l${name}`;
}

const pc = (fields: string) =>
  `Name: x\nDescription: x\nVersion: 1\n${fields}\n`;
const folder = writeFiles({
  "first.pc": pc(
    `Requires: base
Cflags: -I"\${pcfiledir}/my headers" -DLEVEL=7
Libs: -lm ${
      linkerFlags("first", "int which(void) { return 1; }")
    } -lonly_an_archive`,
  ),
  "base.pc": pc(
    `Libs: ${
      linkerFlags("base", "int count = 5; int base(void) { return 2; }")
    }`,
  ),
  "second.pc": pc(
    `Libs: ${
      linkerFlags(
        "second",
        "int which(void) { return 3; } int second(void) { return 4; }",
      )
    }`,
  ),
  "bare.pc": pc("Cflags: -DBARE"),
  "my headers/first.h":
    "enum { level = LEVEL }; int which(void), base(void), absent(void); extern int count;",
  "my headers/second.h": "int second(void);",
}).replace(/\/first.pc$/, "");

function bindgen(line: string, flags?: string[]) {
  const specifier = import.meta.resolve("../../mod.ts");
  return holdfast(["bindgen", ...line.split(" "), "--import", specifier], {
    env: { PKG_CONFIG_PATH: folder },
    flags,
  });
}

describe("--pkg-config", () => {
  it("gives the flags, and every library of every package", async () => {
    const { stdout, stderr, code } = await bindgen(
      "first.h second.h --pkg-config first --pkg-config second",
    );
    assertEquals(code, 0, stderr);
    assertStringIncludes(stdout, 'library: LibraryName = "first"');
    const module = await import(`file://${writeFiles({ "m.ts": stdout })}`);
    const lib = module.open(), s = lib.symbols;
    assertEquals(
      [module.level, s.which(), s.base(), s.count.value, s.second()],
      [7, 1, 2, 5, 4],
    );
    assertEquals(await lib.variant("base", { nonblocking: true })(), 2);
    assertThrows(() => s.absent(), Error, "Cannot find the symbol absent");
    lib.close();
    assertThrows(() => s.second(), Error, "has been closed");
  });

  it("leaves the library to --library", async () => {
    const { stdout } = await bindgen("first.h --pkg-config first -l second");
    assertStringIncludes(stdout, 'library: LibraryName = "second"');
  });

  it("names the remedy when it fails", async () => {
    assertFailure(
      await bindgen("a.h --pkg-config absent"),
      1,
      "pkg-config --list-all",
    );
    assertFailure(await bindgen("a.h --pkg-config bare"), 1, "add --library");
    assertFailure(
      await bindgen("first.h --pkg-config first", [
        "--allow-ffi",
        "--allow-read",
      ]),
      1,
      "--allow-run=pkg-config",
    );
  });
});
