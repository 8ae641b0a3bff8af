import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { packImage } from "../../scripts/thunks/pack.ts";
import { unpackImage } from "../../src/platform/image.ts";
import { compileLibrary, runScript } from "../support/mod.ts";

describe("a library from bytes", () => {
  it("is a new copy each time, and outlives its file", async () => {
    const path = compileLibrary("int next(void) { static int n; return ++n; }");
    const { stdout, stderr } = await runScript(
      `import { nativeCode } from "checkout/src/platform/native_code.ts";
      const bytes = Uint8Array.fromBase64("${
        Deno.readFileSync(path).toBase64()
      }");
      const [a, b] = [0, 1].map(() => {
        const file = nativeCode.provide(bytes);
        const { symbols } = Deno.dlopen(file.name, { next: { parameters: [], result: "i32" } });
        file.release();
        return symbols.next;
      });
      console.log(a(), a(), b(), a());`,
    );
    assertEquals(stdout, "1 2 1 3\n", stderr);
  });
});

describe("the text of an image", () => {
  it("gives back any bytes, with any runs of zeros", () => {
    const run = fc.oneof(
      fc.array(fc.nat(255), { maxLength: 200 }),
      fc.nat(300).map((length) => Array<number>(length).fill(0)),
    );
    fc.assert(
      fc.property(fc.array(run), (runs) => {
        const bytes = Uint8Array.from(runs.flat());
        assertEquals(unpackImage(packImage(bytes)), bytes);
      }),
      { seed: 1 },
    );
  });
});
