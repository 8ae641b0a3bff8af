import { assertEquals } from "@std/assert";
import { c, dlopen } from "../../mod.ts";
import { everywhere } from "../lifetime/everywhere.ts";
import { fixture } from "../support/mod.ts";

everywhere(
  import.meta.url,
  "a pool of callbacks that grows",
  (it, portable) => {
    // Each size is reached, given back and exceeded, so the idle ones wrap round.
    const SIZES = [3, 20, 7, 40, 300, 290, 11, 700, 650, 1200, 1200];

    it("never gives two stored callbacks one address", () => {
      // A signature of its own has a pool of its own.
      const F = c.fn({ parameters: [c.int], result: c.int });
      using lib = dlopen(fixture("callbacks"), {
        apply: { parameters: [F, c.int], result: c.int },
      }, { portable });
      for (const size of SIZES) {
        const live = Array.from(
          { length: size },
          (_, i) => F.callback(() => i),
        );
        assertEquals(live.map((f) => lib.symbols.apply(f, 0)), [
          ...live.keys(),
        ]);
        assertEquals(new Set(live.map((f) => f.pointer.address)).size, size);
        for (const f of live) f[Symbol.dispose]();
      }
    });

    it("never lends one address to two nested calls", () => {
      const F = c.fn({ parameters: [c.int], result: c.int });
      using lib = dlopen(fixture("lifetime"), {
        run: { name: "apply_twice", parameters: [F], result: c.int },
      }, { portable });
      // The second answer comes after the inner calls have borrowed and given back.
      const nest = (depth: number): void => {
        const answer = lib.symbols.run((round) => {
          if (round === 0 && depth > 0) nest(depth - 1);
          return depth;
        });
        assertEquals(answer, 2 * depth);
      };
      for (const depth of [3, 12, 5, 20, 9, 40, 35, 70, 70]) nest(depth);
    });
  },
);
