// Unloading where --allow-ffi has a list of paths, so that the system cannot be asked.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { compileLibrary, runScript } from "../support/mod.ts";

const COUNT = "int run(void) { static int n; return ++n; }";

describe("with a list of paths in --allow-ffi, a closed library", () => {
  it("is unloaded only if its file can be read, and starts no threads nor needs another library", async () => {
    const start = Deno.build.os === "windows"
      ? "CreateThread"
      : "pthread_create";
    const other = compileLibrary("int other(void) { return 0; }", {
      name: "other",
    });
    const plain = compileLibrary(`#include <stdlib.h>
      void *make(size_t size) { return malloc(size); } ${COUNT}`);
    const unread = compileLibrary(COUNT);
    const threaded = compileLibrary(
      `void ${start}(); void start(void) { ${start}(0, 0, 0, 0); } ${COUNT}`,
      { flags: ["-w"] },
    );
    const needy = compileLibrary(
      `int other(void); int use(void) { return other(); } ${COUNT}`,
      { flags: [other] },
    );
    const paths = [other, plain, unread, threaded, needy];
    const { stdout, stderr } = await runScript(
      `import { dlopen } from "@holdfast/ffi";
      const [other, ...paths] = Deno.args;
      dlopen(other);
      const run = (path) => {
        using lib = dlopen(path, { run: "int run(void)" });
        return lib.symbols.run();
      };
      console.log(paths.map((path) => (run(path), run(path))).join());`,
      {
        args: paths,
        flags: [
          `--allow-ffi=${paths}`,
          `--allow-read=${[plain, threaded, needy]}`,
        ],
      },
    );
    assertEquals([stdout, stderr], ["1,2,2,2\n", ""]);
  });
});
