import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { assertFailure } from "../cli/command.ts";
import { bindgen, load, omissionsOf, writeFiles } from "./generate.ts";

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

/** Those of `names` that a module has. */
async function having(names: string[], header: string, ...args: string[]) {
  const { module } = await load(header, ...args);
  return names.filter((name) => name in module || name in module.symbols).join(
    " ",
  );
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

  it("has the system's headers only where they are asked for", async () => {
    const uses = writeFiles({
      "a.h": "#include <stdio.h>\n#include <signal.h>\nFILE *own(void);",
    });
    const only = writeFiles({ "a.h": "#include <signal.h>" });
    const names = ["own", "puts", "kill", "SIGINT", "AF_INET", "deflate"];
    for (
      const [expected, first, ...args] of [
        ["own", uses],
        ["own", uses, "--library", "c"],
        ["own puts", uses, "--include-header", "/stdio\\.h$"],
        ["own kill SIGINT", uses, "signal.h"],
        ["kill SIGINT", only, "--library", "c"],
        ["AF_INET", "sys/socket.h"],
      ]
    ) assertEquals(await having(names, first, ...args), expected);
    assertEquals(await having([...names, "read"], "zlib.h"), "deflate");
  });

  it("takes a library's own header for its own, whatever it is called", async () => {
    const main = writeFiles({
      "main.h": "#include <net/socket.h>\nint own(void);",
      "net/socket.h": "int inner(void);",
    });
    const flag = `-I${main.replace(/main.h$/, "")}`;
    assertEquals(await having(["inner"], main, "--", flag), "inner");
  });

  it("leaves out another library, and says so", async () => {
    const uses = writeFiles({
      "a.h": "#include <zlib.h>\nint own(z_stream *);",
    });
    const only = writeFiles({ "a.h": "#include <zlib.h>" });
    const names = ["own", "z_stream", "deflate"];
    assertEquals(await having(names, uses), "own z_stream");
    assertStringIncludes(
      (await bindgen(uses)).stderr,
      "name its header too: zlib.h",
    );
    assertEquals(await having(names, uses, "--library", "z"), names.join(" "));
    assertEquals(await having(names, only), "z_stream deflate");
  });

  it("lets nothing from <> take the name of something else", async () => {
    const main = writeFiles({
      "main.h": `
        #include <early.h>
        struct item { int x; }; struct open { int y; };
        enum { LIMIT = 1 };
        int f(struct needed *); int g(long);
        #include <late.h>`,
      "early.h": "struct needed { char z; }; typedef double item, struct_open;",
      "late.h": "#define needed 3\n#define LIMIT 2L\n#define f g",
    });
    const { module } = await load(
      main,
      "--",
      `-I${main.replace(/main.h$/, "")}`,
    );
    assertEquals(
      [module.item, module.struct_open, module.needed, module.item_].map(
        String,
      ),
      ["struct item", "struct struct_open", "struct needed", "double"],
    );
    assertEquals([module.LIMIT, module.needed_, module.symbols.f.name], [
      1,
      3,
      undefined,
    ]);
  });

  it("does not fail for a layout that only <> brings", async () => {
    const main = writeFiles({
      "main.h": "#include <odd.h>\nint own(void);",
      "odd.h":
        "struct __attribute__((ms_struct)) odd { char a : 1; int b : 1; char c; };",
    });
    const { code } = await load(main, "--", `-I${main.replace(/main.h$/, "")}`);
    assertEquals(omissionsOf(code), [
      "odd: opaque (its layout cannot be reproduced)",
    ]);
  });

  it("fails if --include matches nothing", async () => {
    const outcome = await bindgen(header, "--include", "angled\\.h", ...clang);
    assertFailure(outcome, 1, "use --include-header");
  });
});
