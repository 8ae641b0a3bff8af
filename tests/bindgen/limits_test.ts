// Headers whose macros and functions are too large to translate.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { denoCommand, fromRoot, runCommand } from "../support/mod.ts";
import { omissionsOf, userPackage, writeFiles } from "./generate.ts";

const TOO_LONG = "passes the limit of 32768 tokens of expansion";
const TOO_DEEP = "passes the limit of 256 levels of nesting";

/** Stops bindgen if it passes 1 GB. Clang blocks the main thread, so a Worker watches. */
const MEMORY_CAP = fromRoot("tests/bindgen/memory_cap.ts");

function repeat(count: number, text: (i: number) => string, between = "\n") {
  return Array.from({ length: count }, (_, i) => text(i)).join(between);
}

const nested = (text: string) => "(".repeat(2000) + text + ")".repeat(2000);
const anyOf = (count: number) => repeat(count, (i) => `(x) == ${i}`, " || ");
const choices = repeat(1000, (i) => `if (x == ${i}) abs(${i});`, " else ");

const header = writeFiles({
  "large.h": `int abs(int);
    #define M0 1
    ${repeat(40, (i) => `#define M${i + 1} (M${i} + M${i})`)}
    #define G0(x) ((x) + (x))
    ${repeat(40, (i) => `#define G${i + 1}(x) G${i}(G${i}(x))`)}
    #define JOIN(a, b) a ## b
    #define JOINED JOIN(M, 40)
    #define RENAMED G40
    #define PASTE(x) JOIN(x, x)
    #define LONG_NAME ${"PASTE(".repeat(40)}a${")".repeat(40)}
    #define SELF (SELF + 1)
    #define C0 0
    ${repeat(2000, (i) => `#define C${i + 1} (C${i} + 1)`)}
    #define ANY(x) (${anyOf(2000)})
    #define SOME(x) (${anyOf(200)})
    #define CHOOSE(x) do { ${choices} } while (0)
    #define DEEP ${nested("1")}
    static inline int any(int x) { return ${anyOf(2000)}; }
    static inline void choose(int x) { ${choices} }
    static inline int deep(int x) { return ${nested("x")}; }
    static inline int deep_macro(void) { return DEEP; }
    static inline int calls_deep(int x) { return deep(x); }
    static inline void blocks(void) { ${"{".repeat(2000)}${"}".repeat(2000)} }
    static inline int labels(int x) {
      switch (x) { ${repeat(600, (i) => `case ${i}:`)} return 1; }
      return 0;
    }
    ${repeat(101, (i) => `static inline int f${i}(void);`)}
    ${
    repeat(100, (i) => `static inline int f${i}(void) { return f${i + 1}(); }`)
  }
    static inline int f100(void) { return 1; }
    static inline int large(void) { return M15; }
    static const int TABLE[1 << 28] = { 1 };
    static inline int last(int x) { return x + M2; }`,
});

const { code: status, stdout: code, stderr } = await runCommand([
  ...denoCommand(),
  ...["run", "-A", "--preload", MEMORY_CAP, fromRoot("src/cli/mod.ts")],
  ...["bindgen", header, "--library", "c", "--quiet"],
], { timeout: 120_000 });

describe("a header that passes the limits", () => {
  it("is bound, with each limit as the reason for what is left out", () => {
    assertEquals([status, stderr], [0, ""]);
    const expected = [
      ...["M40", "G40", "JOINED", "RENAMED", "LONG_NAME", "large"].map((name) =>
        `${name}: ${TOO_LONG}`
      ),
      ..."C2000 ANY CHOOSE DEEP any choose deep deep_macro calls_deep blocks"
        .split(" ").map((name) => `${name}: ${TOO_DEEP}`),
      "SELF: not a constant number, string or address",
      "f0: passes the limit of 64 nested calls",
      "TABLE: passes the limit of 262144 bytes of data",
    ];
    const omissions = omissionsOf(code);
    assertEquals(
      expected.filter((line) =>
        !omissions.some((each) => each.startsWith(line))
      ),
      [],
    );
  });

  it("gives a module that type-checks and runs", async () => {
    const deno = userPackage({
      "m.ts": code,
      "use.ts": `import * as m from "./m.ts";
        console.log([m.M10, m.G2(1), m.C200, m.SOME(199), m.labels(599), m.last(1), m.open().symbols.abs(-3)].join());`,
    }, ["m.ts"]);
    assertEquals(
      await deno("run", "-A", "--check", "use.ts"),
      "1024,16,200,1,1,5,3\n",
    );
  });
});
