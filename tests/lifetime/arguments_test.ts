import { assert, assertEquals, assertThrows } from "@std/assert";
import { c, dlopen, type Pointer, ref } from "../../mod.ts";
import { coldAndHot, fixture } from "../support/mod.ts";
import {
  Chars,
  copyOf,
  Entry,
  free,
  openEntries,
  ownedText,
  strdup,
} from "./entries.ts";
import { onBothPaths, perturbed } from "./perturbed.ts";
import {
  begin,
  churn,
  churnNow,
  letters,
  open,
  SIZE,
  sumOf,
  Unary,
} from "./support.ts";

const { gc } = globalThis as unknown as { gc: () => void };

/** Runs a call cold and hot, each time with a collection in `during`. */
function whileCollecting(
  make: (during: () => number) => () => void,
  ...callees: ((...args: never[]) => unknown)[]
): void {
  let collecting = true;
  const call = make(() => (collecting && churnNow(), 0));
  call();
  collecting = false;
  coldAndHot(call, ...callees);
  collecting = true;
  call();
}

const unsafeCallback = (body: () => unknown) =>
  new Deno.UnsafeCallback(
    { parameters: ["i32"], result: "i32" },
    () => (body(), 0),
  );

perturbed(
  import.meta.url,
  "arguments",
  onBothPaths((it, portable) => {
    const filled = () => new Uint8Array(SIZE).fill(97);
    const Bytes = c.array(c.uint8, SIZE);
    const temporaries = {
      "a typed array": filled,
      "an ArrayBuffer": () => filled().buffer,
      "a holder": () => Bytes.holder(filled()),
      "a view": () => Bytes.create(filled()),
      "a derived pointer": () => Bytes.holder(filled()).cast(c.char).add(0),
    };

    for (const [name, make] of Object.entries(temporaries)) {
      it(`keep ${name} across a collection in a callback that C had stored`, () => {
        const lib = openEntries(portable);
        whileCollecting((during) => {
          lib.set_listener(Unary.callback(during));
          return () =>
            assertEquals(lib.sum_bytes_after_listener(make(), SIZE), sumOf());
        });
      });
    }

    it("keep the copy of a wide string across a collection", () => {
      const { sum } = dlopen(fixture("lifetime"), {
        sum: {
          name: "sum_bytes_after_listener",
          parameters: [c.wstring, c.size_t],
          result: c.uint32,
        },
      }, { portable }).symbols;
      // Only the wrapper knows of the copy, so no frame of the caller keeps it.
      whileCollecting((during) => {
        openEntries(portable).set_listener(Unary.callback(during));
        return () =>
          assertEquals(sum(letters(), c.wchar_t.size * SIZE), sumOf());
      }, sum);
    });

    it("keep what their fields point to across a collection", () => {
      const lib = openEntries(portable);
      whileCollecting((during) => () =>
        assertEquals(
          lib.sum_entry_after(
            Entry.holder({ text: copyOf(letters()) }),
            during,
          ),
          sumOf(),
        )
      );
    });

    it("last until a string result that points into them is decoded", () => {
      const { wcschr, strchr, strtol } = dlopen("c", {
        wcschr: "const wchar_t *wcschr(const wchar_t *, wchar_t)",
        strchr: "const char *strchr(const char *, int)",
        strtol: {
          parameters: [c.string, c.out(c.string), c.int],
          result: c.long,
        },
      }, { portable }).symbols;
      const tail = `=${"v".repeat(1000)}`, encoder = new TextEncoder();
      // Decoding allocates, so now and then it starts a collection.
      for (let i = 0; i < 12_000; i++) {
        assert(wcschr(`key${tail}`, 61) === tail, `wcschr, call ${i}`);
      }
      for (let i = 0; i < 12_000; i++) {
        assert(
          strchr(encoder.encode(`key${tail}\0`), 61) === tail,
          `strchr, call ${i}`,
        );
        assert(
          strtol(encoder.encode(`1${tail}\0`), 10)[1] === tail,
          `strtol, call ${i}`,
        );
      }
      const huge = `=${"é".repeat(1 << 20)}`;
      for (let i = 0; i < 10; i++) assert(strchr(`key${huge}`, 61) === huge);
    });

    it("last until the result is decoded, if a callback disposed them", () => {
      const lib = openEntries(portable), log: string[] = [];
      coldAndHot(() => {
        const text = ownedText("a", log);
        const result = lib.text_after(text, () => (text[Symbol.dispose](), 0));
        assert(result === letters());
        assertEquals(log.splice(0), ["a"]);
      });
    });

    it("last until a nonblocking call's result is decoded", async () => {
      const { strchr } = dlopen("c", {
        strchr: {
          prototype: "const char *strchr(const char *, int)",
          nonblocking: true,
        },
      }, { portable }).symbols;
      const log: string[] = [], text = ownedText("a", log);
      const results = [strchr(text, 97), strchr(letters(), 97)];
      text[Symbol.dispose]();
      churnNow();
      for (const result of results) assert(await result === letters());
      assertEquals(log, ["a"]);
    });

    it("do not overlap when a string fills its scratch memory exactly", () => {
      const { sum_texts } = openEntries(portable);
      coldAndHot(() => {
        for (let length = 0; length <= 66; length++) {
          assertEquals(
            sum_texts("a".repeat(length), "b"),
            97 * length * 100000 + 98,
          );
        }
      });
    });

    it("keep the owner under an owning pointer during a nonblocking call", async () => {
      using lib = open(portable);
      const log: string[] = [], owner = ownedText("a", log);
      const outer = owner.autoRelease(() => {});
      const call = begin((gate) => lib.symbols.slow_sum_text(gate, outer));
      owner[Symbol.dispose]();
      const early = [...log];
      assertEquals([early, await call.finish(), log], [[], sumOf(), ["a"]]);
    });

    it("keep the owner of a far element during a nonblocking call", async () => {
      using lib = open(portable);
      const log: string[] = [], far = 20 << 20;
      const release = (text: Pointer<typeof c.char>) => {
        log.push("released");
        free(text);
      };
      const call = begin((gate) =>
        lib.symbols.slow_sum_text(
          gate,
          strdup("a".repeat(far + SIZE))!.autoRelease(release).add(far),
        )
      );
      await churn();
      const early = [...log];
      assertEquals([early, await call.finish()], [[], sumOf()]);
      await churn();
      assertEquals(log, ["released"]);
    });

    const openRaw = () =>
      dlopen(fixture("lifetime"), {
        sum_bytes_after: {
          parameters: [Chars, c.size_t, "function"],
          result: c.uint32,
        },
        set_listener: { parameters: ["function"], result: c.void },
        apply: { parameters: ["function", c.int], result: c.int },
      }, { portable }).symbols;

    it("outlast a dispose in a Deno.UnsafeCallback", () => {
      const raw = openRaw(), lib = openEntries(portable), log: string[] = [];
      let text = ownedText("a", log);
      const callback = unsafeCallback(() => text[Symbol.dispose]());
      raw.set_listener(callback.pointer);
      const calls = [
        () => raw.sum_bytes_after(text, SIZE, callback.pointer),
        () => lib.sum_bytes_after_listener(text, SIZE),
      ];
      for (const call of calls) {
        coldAndHot(() => {
          assertEquals([call(), log.splice(0)], [sumOf(), ["a"]]);
          text = ownedText("a", log);
        });
      }
      text[Symbol.dispose]();
      callback.close();
    });

    it("are released by the next turn if a Deno.UnsafeCallback threw", async () => {
      const raw = openRaw(), lib = openEntries(portable), log: string[] = [];
      const text = ownedText("a", log);
      const callback = unsafeCallback(() => {
        throw new RangeError();
      });
      raw.set_listener(callback.pointer);
      assertThrows(() => lib.sum_bytes_after_listener(text, SIZE), RangeError);
      text[Symbol.dispose]();
      while (log.length === 0) {
        await new Promise((resolve) => setTimeout(resolve));
      }
      assertEquals(log, ["a"]);
      ownedText("b", log)[Symbol.dispose]();
      assertEquals(log, ["a", "b"]);
      callback.close();
    });

    it("outlast a dispose in or after a call that a Deno.UnsafeCallback makes", () => {
      const raw = openRaw(), lib = openEntries(portable);
      const bodies = [
        (dispose: () => void) => lib.text_after("", () => (dispose(), 0)),
        (dispose: () => void) => (lib.sum_texts("", ""), dispose()),
        (dispose: () => void) => (dispose(), lib.text_after("", () => 0)),
        (dispose: () => void) => {
          const inner = unsafeCallback(dispose);
          raw.apply(inner.pointer, 0);
          inner.close();
        },
      ];
      for (const body of bodies) {
        const log: string[] = [], text = ownedText("a", log);
        const callback = unsafeCallback(() =>
          body(() => text[Symbol.dispose]())
        );
        assertEquals(
          raw.sum_bytes_after(text, SIZE, callback.pointer),
          sumOf(),
        );
        assertEquals(log, ["a"]);
        callback.close();
      }
    });

    it("are released after a callback of either kind throws, and later ones at once", () => {
      const raw = openRaw(), lib = openEntries(portable), log: string[] = [];
      const calls = [
        (text: ReturnType<typeof ownedText>, fail: () => never) =>
          lib.text_after(text, fail),
        (text: ReturnType<typeof ownedText>, fail: () => never) => {
          const callback = unsafeCallback(fail);
          try {
            raw.sum_bytes_after(text, SIZE, callback.pointer);
          } finally {
            callback.close();
          }
        },
      ];
      for (const call of calls) {
        const text = ownedText("a", log), later = ownedText("b", log);
        const fail = (): never => {
          text[Symbol.dispose]();
          throw new RangeError(`${log.length} released`);
        };
        assertThrows(() => call(text, fail), RangeError, "0 released");
        assertEquals(log, ["a"]);
        later[Symbol.dispose]();
        assertEquals(log.splice(0), ["a", "b"]);
      }
    });

    it("are not kept once the call has ended", async () => {
      const lib = openEntries(portable), log: string[] = [];
      const call = () => {
        lib.sum_texts(ownedText("a", log), ownedText("b", log));
        lib.text_after(ownedText("c", log), () => 0);
        lib.visit_entry(
          ref(Entry.create({ text: ownedText("d", log) })),
          0,
          gc,
        );
        assertThrows(() => lib.text_after(ownedText("e", log), () => 0.5));
        return lib.slow_visit_entry(
          Entry.holder({ text: ownedText("f", log) }),
          0,
          () => {},
        );
      };
      await call();
      await churn();
      assertEquals(log.toSorted().join(""), "abcdef");
    });
  }),
);
