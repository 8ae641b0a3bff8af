import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "@holdfast/ffi";
import { openingsDuring } from "../support/dlopen_spy.ts";
import {
  compileLibrary,
  libraryFileName,
  tempDirectory,
} from "../support/mod.ts";

const SOURCE = `int count;
  int next(void) { return ++count; }
  int add(int a, int b) { return a + b; }`;
const BYTES = Deno.readFileSync(compileLibrary(SOURCE));
const table = {
  next: "int next(void)",
  later: { prototype: "int next(void)", nonblocking: true },
  count: { variable: c.int },
} as const;
const ADD = { returning: "int", taking: ["int", "int"], as: [2, 3] } as const;

/** The names that `Deno.dlopen` gets during `run`. `resolve` gives the file that it loads. */
function recordOpenings(
  run: () => void,
  resolve = (name: string) => name,
): string[] {
  return openingsDuring(run, resolve).map(({ name }) => name);
}

describe("a library given as bytes", () => {
  it("works as a file does, and has its own static data each time", async () => {
    const padded = new Uint8Array(BYTES.length + 3);
    padded.set(BYTES, 3);
    using a = dlopen(padded.subarray(3), table, { global: false });
    padded.fill(0);
    using b = dlopen({ linux: BYTES, darwin: BYTES, windows: BYTES }, table, {
      deepBind: true,
    });
    assertEquals(
      [a.symbols.next(), await a.symbols.later(), b.symbols.next()],
      [1, 2, 1],
    );
    assertEquals([a.symbols.count.value, a.call("add", ADD)[0]], [2, 5]);
  });

  it("leaves no file and no mapping once it is closed", () => {
    const [name] = recordOpenings(() => dlopen(BYTES).close()).filter((name) =>
      /^\/proc\/|(library|holdfast)-\w{16}\./.test(name)
    );
    assert(name);
    assertThrows(() => Deno.dlopen(name, {}).close(), Error, "Could not open");
  });

  it("is refused if it is no library", () => {
    const text = new TextEncoder().encode("not a library".repeat(99));
    for (
      const bytes of [
        new Uint8Array(),
        text,
        BYTES.slice(0, 70),
        BYTES.slice(0, 2000),
      ]
    ) {
      assertThrows(() => dlopen(bytes), Error, "give the whole file");
    }
  });
});

describe("Deno.dlopen", () => {
  it("is called once to open, and once for each function that is bound", () => {
    const path = compileLibrary(SOURCE, { name: "counted" });
    const names = recordOpenings(() => {
      using lib = dlopen(path, table, { allowMissing: true });
      assertEquals([lib.symbols.next(), lib.symbols.count.value], [1, 1]);
    });
    assertEquals(names.filter((name) => name.includes("counted")).length, 2);
  });

  it("extracts an embedded library once, as in an executable from deno compile", () => {
    const embedded = compileLibrary(`${SOURCE} int unlike_any_other;`, {
      name: "embedded",
    });
    const copy = `${tempDirectory()}/${libraryFileName("extracted")}`;
    Deno.copyFileSync(embedded, copy);
    // Windows loads a path itself, so there the loader must not find it either.
    const path = embedded.replace("embedded.", "embedded_only."),
      read = Deno.readFileSync;
    const isEmbedded = (name: unknown) => `${name}`.includes("embedded_only");
    Deno.readFileSync = (name) => read(isEmbedded(name) ? embedded : name);
    try {
      const names = recordOpenings(() => {
        using a = dlopen(path, table);
        using b = dlopen(path, table, { deepBind: true });
        assertEquals([a.symbols.next(), b.symbols.next()], [1, 2]);
        assertEquals([a.symbols.count.value, a.call("add", ADD)[0]], [2, 5]);
      }, (name) => isEmbedded(name) ? copy : name);
      assertEquals(names.filter(isEmbedded).length, 2);
    } finally {
      Deno.readFileSync = read;
    }
  });
});
