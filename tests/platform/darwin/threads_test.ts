import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { host } from "../../../src/abi/platform.ts";
import { EXITS, EXITS_RESULT } from "../thunks/exits.ts";
import { Simulator } from "./simulator.ts";

function onSimulator() {
  it("run a NativeThread, unwind, and print an overdue error", async () => {
    const { code, stdout, stderr } = await new Simulator().run(`${EXITS}
      const { pipe, dup2, read } = dlopen("c", {
        pipe: "int pipe(int *)",
        dup2: "int dup2(int, int)",
        read: "ssize_t read(int, void *, size_t)",
      }).symbols;
      // The second comparison lasts until something is printed on standard error.
      const ends = new Int32Array(2), printed = new Uint8Array(1024);
      pipe(ends);
      dup2(ends[1], 2);
      let comparisons = 0;
      try {
        libc.symbols.qsort(new Int32Array(3), 3, 4, () => {
          if (++comparisons === 1) throw new Error("a typo");
          if (comparisons === 2) read(ends[0], printed, printed.length);
          return 0;
        });
      } catch {
        console.log(new TextDecoder().decode(printed).split("\\n")[1]);
      }`);
    assertEquals(
      [code, stdout, stderr],
      [0, `${EXITS_RESULT}\nError: a typo\n`, ""],
    );
  });
}

// On a Mac, the other tests run the real thing.
if (host.os === "linux") describe("the dylibs of macOS", onSimulator);
