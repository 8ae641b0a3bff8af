import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { compileLibrary, runScript } from "../support/mod.ts";

const PAGES = compileLibrary(`
  #include <sys/mman.h>
  void *map(size_t size, int access) { return mmap(0, size, access, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }
  int protect(void *start, size_t size, int access) { return mprotect(start, size, access); }
`);

/** `base` is 24 GiB of zero pages that the system has not yet given out. */
const PRELUDE = `
  import { c, dlopen, Pointer } from "checkout/mod.ts";
  const { map, protect } = dlopen("${PAGES}", {
    map: "uint8_t *map(size_t, int)",
    protect: "int protect(void *, size_t, int)",
  }).symbols;
  const SIZE = 24 * 2 ** 30, STEP = 2 ** 22, NONE = 0, READ = 1, READ_WRITE = 3;
  const base = map(SIZE, READ);
`;

async function run(script: string, ...flags: string[]): Promise<string> {
  const { code, stdout, stderr } = await runScript(PRELUDE + script, {
    flags: ["--allow-ffi", ...flags],
  });
  assertEquals([code, stderr], [0, ""]);
  return stdout;
}

describe("reading 24 GiB of C's memory with a 256 MB heap", () => {
  const reads = {
    "in order": "for (let at = 0; at < SIZE; at += STEP) sum += base.at(at);",
    "at random":
      `for (let i = 0; i < 30_000; i++) sum += base.at(i * 7919 % 6000 * STEP + i % 4096);`,
    "through pointers that are kept": `
      const kept = Array.from({ length: 6000 }, (_, i) => base.add(i * STEP));
      for (let i = 0; i < 5; i++) for (const pointer of kept) sum += pointer.value;`,
    "as strings":
      `for (let at = 0; at < SIZE; at += STEP) sum += base.add(at).string().length;`,
    "as one array": `
      const all = base.array(SIZE);
      for (let i = 0; i < 30_000; i++) sum += all.at(i % 6000 * STEP);`,
  };
  for (const [how, read] of Object.entries(reads)) {
    it(`takes few full collections ${how}`, async () => {
      const log = await run(
        `let sum = 0; ${read}; console.log("sum", sum);`,
        "--v8-flags=--max-old-space-size=256,--trace-gc",
      );
      assert(log.includes("sum 0\n"), log);
      const collections = log.match(/Mark-Compact/g)?.length ?? 0;
      assert(collections < 8, `${collections} collections`);
    });
  }
});

describe("C's memory that has no window", () => {
  it("holds the same values, by every way in", async () => {
    const printed = await run(`
      for (let i = 0; i < 100; i++) base.at(i * STEP);
      const far = base.add(2 ** 34), all = base.array(SIZE);
      protect(far, 8192, READ_WRITE);
      const Pair = c.struct("Pair", { a: c.int, text: c.chars(300) });
      const pair = far.add(1020).cast(Pair);
      pair.value = { a: 7, text: "é".repeat(100) };
      all.set(2 ** 34 + 1021, 1);
      const again = Pointer.from(pair.address).cast(c.int);
      console.log(again.value, far.add(1024).string().length, all.at(2 ** 34 + 1020));
      // Long enough for the range to earn a window under these pointers.
      let sum = 0;
      for (let i = 2048; i < 8192; i++) far.set(i, 1), sum += far.at(i);
      console.log(sum, far.at(1020), pair.value.a);
      try { all.at(SIZE); } catch (error) { console.log(error.name); }
    `);
    assertEquals(printed, "263 100 7\n6144 7 263\nRangeError\n");
  });
});

describe("a debugger", () => {
  it("can expand pointers and views next to unreadable pages", async () => {
    const printed = await run(
      `
      import { Session } from "node:inspector";
      const PAGE = Deno.build.target === "aarch64-apple-darwin" ? 16384 : 4096;
      const page = map(4 * STEP, NONE).add(2 * STEP);
      const pointer = page.address % BigInt(STEP) === 0n ? page.add(PAGE) : page;
      protect(pointer, PAGE, READ_WRITE);
      const view = pointer.cast(c.struct("S", { x: c.int })).value;
      globalThis.shown = [pointer, view, pointer.array(4), pointer.autoRelease(() => {})];
      const session = new Session(), seen = new Set();
      session.connect();
      const post = (method, request) => new Promise((resolve, reject) =>
        session.post(method, request, (error, reply) => error ? reject(error) : resolve(reply)));
      async function expand({ objectId, type, subtype } = {}, depth) {
        if (type !== "object" || objectId === undefined || depth === 0) return;
        seen.add(subtype);
        for (const mode of ["ownProperties", "accessorPropertiesOnly"]) {
          const reply = await post("Runtime.getProperties", { objectId, generatePreview: true, [mode]: true });
          for (const { name, value } of [reply.result, reply.internalProperties ?? [], reply.privateProperties ?? []].flat()) {
            if (!/proto/i.test(name)) await expand(value, depth - 1);
          }
        }
      }
      await expand((await post("Runtime.evaluate", { expression: "shown", generatePreview: true })).result, 7);
      console.log(seen.has("dataview"), seen.has("arraybuffer"));
    `,
      "--allow-sys",
    );
    assertEquals(printed, "true false\n");
  });
});
