import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { compileLibrary, runScript } from "../support/mod.ts";

const library = JSON.stringify(compileLibrary(`
  static int (*kept)(void);
  void keep(int (*fn)(void)) { kept = fn; }
  void *get_kept(void) { return kept; }
  int fire(int now) { return now ? kept() : 0; }
  int fire_with(int (*fn)(void), int now) { return now ? fn() : 0; }
`));

const F = "c.fn({ parameters: [], result: c.int })";
const RAW =
  'new Deno.UnsafeCallback({ parameters: [], result: "i32" }, handler).pointer';

/** For each way that C comes by a callback: the table, the set-up and the hot call. */
const WAYS = {
  "a stored callback": [
    `keep: { parameters: [${F}], result: c.void }, fire: "int fire(int)"`,
    `lib.keep(${F}.callback(handler))`,
    "lib.fire(now)",
  ],
  "a plain function": [
    `fire: { name: "fire_with", parameters: [${F}, c.int], result: c.int }`,
    "",
    "lib.fire(handler, now)",
  ],
  "a Deno.UnsafeCallback in a Deno table": [
    `keep: { parameters: ["function"], result: "void" }, fire: { parameters: ["i32"], result: "i32" }`,
    `lib.keep(${RAW})`,
    "lib.fire(now)",
  ],
  'a Deno.UnsafeCallback for a "pointer"': [
    `keep: { parameters: ["pointer"], result: "void" }, fire: "int fire(int)"`,
    `lib.keep(${RAW})`,
    "lib.fire(now)",
  ],
  "Pointer.from of a Deno.UnsafeCallback": [
    `keep: "void keep(int (*)(void))", fire: "int fire(int)"`,
    `lib.keep(Pointer.from(${RAW}))`,
    "lib.fire(now)",
  ],
  "Pointer.from of its address, for a void *": [
    `keep: "void keep(void *)", fire: "int fire(int)"`,
    `lib.keep(Pointer.from(Deno.UnsafePointer.value(${RAW})))`,
    "lib.fire(now)",
  ],
  "a Deno.UnsafeCallback that C hands back": [
    `keep: "void keep(uintptr_t)", fire: "int fire(int)", get_kept: { parameters: [], result: ${F} }`,
    `lib.keep(Deno.UnsafePointer.value(${RAW})); lib.get_kept()`,
    "lib.fire(now)",
  ],
};

describe("a callback that invalidates its optimised caller", () => {
  for (const [name, [table, setUp, call]] of Object.entries(WAYS)) {
    it(`does not abort the process, as ${name}`, async () => {
      const outcome = await runScript(
        `import { c, dlopen, Pointer } from "@holdfast/ffi";
        const discard = new Function("fn", "%DeoptimizeFunction(fn)");
        for (const portable of [false, true]) {
          const { symbols: lib } = dlopen(${library}, { ${table} }, { portable });
          const handler = () => (discard(run), discard(lib.fire), 7);
          const run = (now) => ${call};
          ${setUp};
          for (let round = 0; round < 2; round++) {
            for (let i = 0; i < 1e5; i++) run(0);
            console.log(run(1));
          }
        }`,
        {
          flags: [
            "--allow-ffi",
            "--v8-flags=--allow-natives-syntax,--no-concurrent-recompilation",
          ],
        },
      );
      assertEquals([outcome.stderr, outcome.stdout], ["", "7\n7\n7\n7\n"]);
    });
  }
});
