// Extras whose types are inferred, or come from a printf format.
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { afterAll, describe, it } from "@std/testing/bdd";
import { c, dlopen, NativeThread, type Pointer, ref } from "../../mod.ts";
import { Code } from "../../src/codegen/code.ts";
import { coldAndHot, fixture, WINDOWS } from "../support/mod.ts";

const TOTAL = {
  parameters: [c.string],
  result: c.double,
  variadic: true,
} as const;
const FORMAT =
  "int format(char *, const char *, ...) __attribute__((format(printf, 2, 3)))";
const Pair = c.struct("Pair", { a: c.int, b: c.int });
const Getter = c.fn({ parameters: [], result: c.int });
/** Enough calls for one kind of call to get a shortcut. */
const OFTEN = 250;

type Untyped = (...args: unknown[]) => unknown;

/** How much code has been generated, this probe included. Its URLs are numbered. */
function compiled(): number {
  const code = new Code();
  code.line("return new Error().stack;");
  return +code.run<string>("probe").match(/probe-(\d+)/)![1];
}

for (const portable of [false, true]) {
  describe(`inferred extras, portable: ${portable}`, () => {
    const library = dlopen(fixture("variadics"), {
      total: TOTAL,
      count: "int count(int, ...)",
      format: FORMAT,
    }, { portable });
    afterAll(() => library.close());
    const { total, count, format } = library.symbols;
    const five = c.int.holder(5), half = c.cast(c.float, 0.5);

    it("passes each kind of value", () => {
      using seven = Getter.callback(() => 7);
      const ints = Int32Array.of(10), pair = ref(Pair.create({ a: 20 }));
      coldAndHot(() => {
        assertEquals(
          total("ilsid", -1n, 2n ** 40n, "abc", true, half),
          2 ** 40 + 3.5,
        );
        assertEquals(total("pppf", five, ints, pair, seven), 42);
        assertEquals(total("l", 2n ** 64n - 1n), -1);
        assertEquals(total("f", c.cast(Getter, () => 3)), 3);
      });
    });

    it("refuses what shows no type, with the remedy", () => {
      assertThrows(
        // @ts-expect-error: a number may be an int or a double.
        () => total("d", 300),
        TypeError,
        "300n for an integer, or c.cast(c.double, 300)",
      );
      // @ts-expect-error: a view is not its address.
      assertThrows(() => total("p", Pair.create()), TypeError, "ref(view)");
      // @ts-expect-error: a plain function has no address.
      assertThrows(() => total("f", () => 1), TypeError, ".callback(fn)");
      // @ts-expect-error: undefined is not NULL.
      assertThrows(() => total("p", undefined), TypeError, "argument 2");
      assertThrows(() => total("l", 2n ** 64n), RangeError, "argument 2");
      assertThrows(() => total("i", c.cast(c.uchar, 256)), RangeError, "255");
      const gone = Getter.callback(() => 7);
      gone[Symbol.dispose]();
      assertThrows(() => total("f", gone), Error, "disposed");
    });

    it("ends the extras with NULL, in a register or on the stack", () => {
      for (let n = 0; n < 12; n++) {
        const words = Array<string>(n).fill("a");
        count(0, ...words, "left", "over");
        assertEquals(count(0, ...words), n);
        assertEquals(count.with(...words.map(() => c.string))(0, ...words), n);
      }
    });

    it("tells kinds of extras apart at one call site", () => {
      const cases: [string, unknown, number][] = [
        ["l", 2n, 2],
        ["s", "abc", 3],
        ["i", true, 1],
        ["p", five, 5],
        ["d", half, 0.5],
        ["d", c.cast(c.double, 0.1), 0.1],
        ["i", c.cast(c.short, -4), -4],
        ["i", c.cast(c.int, 9), 9],
        ["l", c.cast(c.int64, 8), 8],
        ["", null, 0],
      ];
      for (let i = 0; i < OFTEN; i++) {
        for (const [kinds, extra, sum] of cases) {
          assertEquals((total as Untyped)(kinds, extra), sum);
        }
      }
      assertThrows(() => (total as Untyped)("d", 1), TypeError, "c.cast");
      assertEquals(total("ll", 1n, 2n), 3);
    });

    it("works in every kind of call", async () => {
      const later = library.variant("total", { nonblocking: true });
      assertEquals(await later("sdp", "ab", half, five), 7.5);
      // @ts-expect-error: a number may be an int or a double.
      await assertRejects(() => later("d", 1), TypeError, "c.cast");
      const withErrno = library.variant("total", { errno: "crt" });
      assertEquals(withErrno("d", half), { value: 0.5, errno: 33 });
      const { pointer } = total as unknown as { pointer: Pointer };
      assertEquals(c.fn(TOTAL).from(pointer)("ds", half, "a"), 1.5);
      const [sum] = library.call("total", {
        returning: "double",
        taking: ["string", "..."],
        as: ["dl", half, 2n],
      });
      assertEquals(sum, 2.5);
      if (portable) return;
      await using thread = new NativeThread();
      assertEquals(
        await library.variant("total", { thread })("di", half, 1n),
        1.5,
      );
      await library.variant("format", { thread })(text, "%.1f %s", 2, "x");
      assertEquals(text.value, "2.0 x");
    });

    const text = c.chars(256).holder();
    const print = (...args: unknown[]): string => {
      (format as Untyped)(text, ...args);
      return text.value;
    };

    it("lets a format decide", () => {
      for (let i = 0; i < OFTEN; i++) {
        format(text, "%.1f %*d %zu %s %%", i, 3, 7, 8, "x");
        assertEquals(text.value, `${i}.0   7 8 x %`);
        assertEquals([print("%d", 2), print("%.1f", 2)], ["2", "2.0"]);
      }
      assertEquals(
        print("%d %c%c %d", true, "a", 98, c.cast(c.short, 3)),
        "1 ab 3",
      );
      assertEquals(print("%.2s", Uint8Array.of(97, 98)), "ab");
      assertEquals(print("%d", 1, 2.5, "surplus"), "1");
      format.with(c.int)(text, "%d", 4);
      assertEquals(text.value, "4");
    });

    it("keeps many frequent formats apart, and still checks them", () => {
      const cases: [string, unknown, string][] = [
        ["%d", 2, "2"],
        ["%.1f", 2, "2.0"],
        ["%lld", 2n ** 40n, `${2 ** 40}`],
        ["%s", "x", "x"],
        ["%d", c.cast(c.short, -3), "-3"],
        ["%d", c.cast(c.uchar, 200), "200"],
      ];
      for (let i = 0; i < OFTEN; i++) {
        for (const label of "abc") {
          for (const [conversion, extra, printed] of cases) {
            assertEquals(print(label + conversion, extra), label + printed);
          }
        }
      }
      assertThrows(() => print("c%d", 2.5), TypeError, "must be an integer");
      assertThrows(() => print("c%s", 2), TypeError, "must be a string");
      assertThrows(() => print("c%d", half), TypeError, "%d in the format");
      assertThrows(() => print("c%d"), TypeError, "%d in the format");
      assertThrows(() => print("c%d", c.cast(c.uchar, 256)), RangeError);
    });

    it("reads a format in memory anew for each call", () => {
      const held = c.chars(8).holder("%d");
      for (let i = 0; i < OFTEN; i++) assertEquals(print(held, 2), "2");
      held.value = "%.1f";
      assertEquals(print(held, 2), "2.0");
      assertEquals(print(new TextEncoder().encode("%d\0"), 3), "3");
    });

    it("refuses a wrong or missing extra before C runs", () => {
      text.value = "untouched";
      const refused: [string, ...unknown[]][] = [
        ["must be a string", "%s", 7],
        ["%s in the format", "%d %s", 7],
        ["%*d in the format", "%*d", 7],
        ["must be an integer", "%d", 2.5],
        ["%d in the format", "%d", half],
        ["%lld in the format", "%lld", c.cast(c.int, 1)],
        ["ends in NUL", "%s", Uint8Array.of(97)],
        ["one character", "%c", "ab"],
        ["%n to write to", "%n", null],
        ["%n to write to", "%n", c.cast(c.pointer, null)],
        ["of int", "%n", c.short.holder()],
        ["of long long", "%lln", five],
        ["mixes numbered", "%1$d %d", 1, 2],
        ["skips %1$", "%2$d", 1, 2],
        ["both %1$d and %1$s", "%1$d %1$s", 1],
        ["over 4096", "%99999999999$d", 1],
        ["c.cast", "%d %q %d", 1, "x", 2],
        ["the format must be a string", 7],
      ];
      for (const [message, ...args] of refused) {
        assertThrows(() => print(...args), TypeError, message);
      }
      assertThrows(() => print("%d", 2 ** 31), RangeError);
      assertEquals(text.value, "untouched");
    });
  });
}

describe('variadic: "printf"', () => {
  it("goes by the table from an unknown conversion on", () => {
    using library = dlopen(fixture("variadics"), {
      total: { ...TOTAL, variadic: "printf" },
    });
    // `total` skips what is not one of its letters, so it reads an int and a long long.
    assertEquals(library.symbols.total("%i %q l", 1, 2n), 3);
  });

  it("needs a format parameter", () => {
    const count = {
      parameters: [c.int],
      result: c.int,
      variadic: "printf",
    } as const;
    assertThrows(
      () => dlopen(fixture("variadics"), { count }).symbols.count(1),
      TypeError,
      "must be the format",
    );
  });

  it("compiles nothing for formats that keep changing", () => {
    using library = dlopen(fixture("variadics"), { format: FORMAT });
    const text = c.chars(256).holder();
    const print = (i: number) => library.symbols.format(text, `${i} %d`, i);
    print(0);
    const before = compiled();
    for (let i = 1; i < 1000; i++) print(i);
    assertEquals([compiled() - before, text.value], [1, "999 999"]);
  });

  it("gives formats that need the same types one shortcut", () => {
    using library = dlopen(fixture("variadics"), { format: FORMAT });
    const text = c.chars(256).holder();
    const printOften = (label: number) => {
      for (let i = 0; i < OFTEN; i++) {
        library.symbols.format(text, `${label} %d`, i);
      }
    };
    for (let label = 0; label < 3; label++) printOften(label);
    const before = compiled();
    for (let label = 3; label < 20; label++) printOften(label);
    assertEquals([compiled() - before, text.value], [1, `19 ${OFTEN - 1}`]);
    // Only a call that has no shortcut passes through function.ts.
    const { stack } = assertThrows(
      () => library.symbols.format(text, "19 %d", 0.5),
      TypeError,
    );
    assertEquals(stack!.includes("variadic/function.ts"), false, stack);
  });

  it("knows the types of C23's %b and %wN", () => {
    // Few C libraries print these yet. `total` reads by the letters after the `|`.
    using library = dlopen(fixture("variadics"), {
      total: { ...TOTAL, variadic: "printf" },
    });
    const total = library.symbols.total as Untyped;
    assertEquals(total("%b %B|ii", 5, 6), 11);
    assertEquals(total("%w8u %w16x %w32o|iii", 1, 2, 3), 6);
    assertEquals(total("%w64u|l", 2 ** 40), 2 ** 40);
    assertEquals(total("%w64b|l", 2 ** 41), 2 ** 41);
    assertThrows(() => total("%b", 2 ** 32), RangeError);
    assertThrows(() => total("%w32d", 2 ** 31), RangeError);
    assertThrows(() => total("%wf64d", 2n ** 63n), RangeError);
    assertThrows(() => total("%w64d", c.cast(c.int, 1)), TypeError, "%w64d");
    assertThrows(() => total("%w16n", c.int.holder()), TypeError, "int16_t");
    // No integer has this width, so the extra goes by the table.
    assertThrows(() => total("%w24d", 1), TypeError, "c.cast");
  });

  if (WINDOWS) return;

  it("gives %m no extra, but its * one", () => {
    using libc = dlopen("c", {
      snprintf: {
        prototype: "int snprintf(char *, size_t, const char *, ...)",
        // This sets errno to zero before the call.
        errno: true,
      },
      strerror: { parameters: [c.int], result: c.string },
    });
    const { snprintf, strerror } = libc.symbols;
    const text = c.chars(64).holder(), message = strerror(0)!;
    snprintf(text, 64, "%m %.1f %.*m %d", 2, 3, 7);
    assertEquals(text.value, `${message} 2.0 ${message.slice(0, 3)} 7`);
    assertThrows(() => snprintf(text, 64, "%m %d"), TypeError, "argument 4");
  });

  it("is known for libc's own functions, wide ones too", () => {
    using libc = dlopen("c", {
      snprintf: "int snprintf(char *, size_t, const char *, ...)",
      swprintf: "int swprintf(wchar_t *, size_t, const wchar_t *, ...)",
    });
    const text = c.chars(64).holder(), written = c.int.holder();
    libc.symbols.snprintf(text, 64, "%2$s %1$*3$d%4$n", 7, "x", 3, written);
    assertEquals([text.value, written.value], ["x   7", 5]);
    const units = c.array(c.wchar_t, 16).create();
    const length = libc.symbols.swprintf(
      units,
      16,
      "%s %ls %lc %.1f",
      "a",
      "é",
      "ü",
      2,
    );
    assertEquals(
      String.fromCodePoint(...[...units].slice(0, length)),
      "a é ü 2.0",
    );
  });
});
