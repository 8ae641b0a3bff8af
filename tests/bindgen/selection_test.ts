import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { assertFailure } from "../cli/command.ts";
import { bindgen, load, writeFiles } from "./generate.ts";

const header = writeFiles({
  "main.h": `
    #include <angled.h>
    #include "sub/quoted.h"
    #define COMPUTED "computed.h"
    #include COMPUTED
    #include "guarded.h"
    needed_t *own(void);`,
  "angled.h": `
    #include <guarded.h>
    #include "behind.h"
    enum mode { FAST };
    typedef struct { enum mode mode; } needed_t;
    typedef int unneeded_t;
    #define ANGLED 1
    int angled(void);`,
  "sub/quoted.h": '#include "../deep.h"\nint quoted(void);',
  "deep.h": "int deep(void);",
  "computed.h": "int computed(void);",
  "guarded.h": "#pragma once\nint guarded(void);",
  "behind.h": "int behind(void);",
});
const clang = ["--", `-I${header.replace(/main.h$/, "")}`];

async function selected(name: string, ...args: string[]) {
  const { module } = await load(name, ...args, ...clang);
  const { open: _open, target: _target, symbols, ...rest } = module;
  return [Object.keys(symbols).sort().join(" "), Object.keys(rest).join(" ")];
}

describe("bindgen's selection", () => {
  it("is the header and the library's headers that it includes", async () => {
    const expected = [
      "angled behind computed deep guarded own quoted",
      "ANGLED COMPUTED FAST mode needed_t unneeded_t",
    ];
    assertEquals(await selected(header), expected);
    assertEquals(await selected("main.h"), expected);
  });

  it("is by name, from any header, with --include", async () => {
    assertEquals(
      await selected(header, "--include", "^(own|behind)$", "--include=^ANG"),
      ["behind own", "ANGLED FAST mode needed_t"],
    );
  });

  it("takes in more headers with --include-header", async () => {
    assertEquals(await selected(header, "--include-header", "/angled\\.h$"), [
      "angled behind computed deep guarded own quoted",
      "ANGLED COMPUTED FAST mode needed_t unneeded_t",
    ]);
  });

  it("fails if --include matches nothing", async () => {
    const outcome = await bindgen(header, "--include", "angled\\.h", ...clang);
    assertFailure(outcome, 1, "use --include-header");
  });
});
