import { deepStrictEqual, notDeepStrictEqual } from "node:assert";
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, Pointer, ref } from "../../mod.ts";
import { LIBC, runScript } from "../support/mod.ts";

async function run(script: string): Promise<string> {
  const { code, stdout, stderr } = await runScript(
    `import { c, dlopen } from "checkout/mod.ts";\n${script}`,
  );
  assertEquals([code, stderr], [0, ""]);
  return stdout;
}

describe("members of one union", () => {
  it("must agree beyond what is printed of them", () => {
    const Bytes = c.array(c.uint8, 200), Box = c.struct("Box", { Bytes });
    const U = c.union("U", { a: Bytes, b: Box });
    const a = new Uint8Array(200).fill(1, 150);
    assertEquals(U.create({ a, b: { Bytes: a } }).a.at(150), 1);
    assertThrows(() => U.create({ a, b: {} }), TypeError, "different values");
    const Text = c.union("Text", { a: c.chars(20_000), b: c.chars(20_000) });
    const start = "x".repeat(15_000);
    assertThrows(
      () => Text.create({ a: start + "a", b: start + "b" }),
      TypeError,
    );
  });

  it("must agree when they are inherited", () => {
    const U = c.union("U", { a: c.int, b: c.int });
    assertEquals(U.create(Object.create({ a: 1, b: 1 })).a, 1);
    assertThrows(() => U.create(Object.create({ a: 1, b: 2 })), TypeError);
  });
});

describe("a key on Object.prototype", () => {
  // Deno.dlopen itself fails on name, type and nonblocking.
  const keys =
    "legacy x as variable prototype struct of optional errno variadic refusal portable searchPaths threadSafe onError";
  it("is no key of a declaration or a struct", async () => {
    const printed = await run(`
      for (const key of "${keys}".split(" ")) {
        Object.prototype[key] = () => {};
        try {
          const S = c.struct("S", { x: c.int, y: c.int });
          using lib = dlopen("c", {
            abs: { parameters: [c.int], result: c.int, optional: false },
            labs: { prototype: "long labs(long)" },
            div: { parameters: ["i32", "i32"], result: { struct: ["i32", "i32"] } },
            strlen: "size_t strlen(const char *)",
          });
          const { abs, labs, div, strlen } = lib.symbols;
          using twice = c.fn({ parameters: [c.int], result: c.int }).callback((x) => 2 * x);
          const got = [
            abs(-1), labs(-2), div(9, 3)[0], strlen("four"), S.create({ y: 5 }).y, twice(3),
            S.create(Object.create({ y: 7 })).y, S.create({}).x, S.create(S.create({ x: 8 })).x,
            lib.call("abs", { returning: c.int, taking: [c.int], as: [-9] })[0],
          ].join("");
          if (got !== "1234567089") console.log(key, got);
        } catch (error) {
          console.log(key, error.message);
        }
        delete Object.prototype[key];
      }
    `);
    assertEquals(printed, "");
  });
});

describe("a { struct } result", () => {
  it("is a built-in Uint8Array, as Deno's is, whatever the global", async () => {
    const printed = await run(`
      const Builtin = Uint8Array;
      globalThis.Uint8Array = class extends Builtin {};
      const table = { div: { parameters: ["i32", "i32"], result: { struct: ["i32", "i32"] } } };
      for (const open of [Deno.dlopen, dlopen]) {
        const result = open("${LIBC}", table).symbols.div(7, 2);
        console.log(result.constructor === Builtin, result[0], result[4]);
      }
    `);
    assertEquals(printed, "true 3 1\ntrue 3 1\n");
  });
});

describe("a pointer", () => {
  it("may have properties that are no index", () => {
    const pointer = c.int.holder() as unknown as Record<string, unknown>;
    pointer.label = "mine";
    assertEquals([pointer.label, pointer.other], ["mine", undefined]);
  });
});

describe("Node's deepStrictEqual", () => {
  const Row = c.array(c.int, 200);
  const S = c.struct("S", { name: c.string, row: Row, next: c.ptr(() => S) });

  it("compares views by their contents", () => {
    const row = new Int32Array(200).fill(1, 150);
    deepStrictEqual(S.create({ name: "a", row }), S.create({ name: "a", row }));
    notDeepStrictEqual(S.create({ name: "a" }), S.create({ name: "b" }));
    notDeepStrictEqual(S.create({ row }), S.create());
    notDeepStrictEqual(Row.create(row), Row.create());
    const cycle = S.create();
    cycle.next = ref(cycle);
    deepStrictEqual(cycle, S.create(cycle));
  });

  it("compares pointers by their addresses", () => {
    deepStrictEqual(Pointer.from(8n), Pointer.from(8n));
    notDeepStrictEqual(Pointer.from(8n), Pointer.from(16n));
  });
});
