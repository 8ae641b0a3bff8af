// Random formats: a call from JS must print what the same call from C prints.
import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { c, dlopen } from "../../mod.ts";
import { compileLibrary, WINDOWS } from "../support/mod.ts";

/** One argument, in JS and as C source. */
type Extra = readonly [value: unknown, source: string];

interface Conversion {
  readonly flags: string;
  /** A number stands for `*` and its argument. */
  readonly width: string | number;
  readonly precision: string | number;
  readonly ending: string;
  readonly extra: Extra;
}

const LONG = c.long.size * 8;
const INTEGERS = [
  ["hh", "signed char", "unsigned char", 8],
  ["h", "short", "unsigned short", 16],
  ["", "int", "unsigned", 32],
  ["l", "long", "unsigned long", LONG],
  ["ll", "long long", "unsigned long long", 64],
  ["j", "intmax_t", "uintmax_t", 64],
  ["z", "ptrdiff_t", "size_t", 64],
  ["t", "ptrdiff_t", "size_t", 64],
] as const;

const integer = fc.tuple(
  fc.constantFrom(...INTEGERS),
  fc.constantFrom(..."diouxX"),
  fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }),
).map(([[size, signed, unsigned, bits], letter, raw]): [string, Extra] => {
  const isSigned = "di".includes(letter);
  const value = (isSigned ? BigInt.asIntN : BigInt.asUintN)(bits, raw);
  const given = Number.isSafeInteger(Number(value)) ? Number(value) : value;
  return [size + letter, [given, `(${isSigned ? signed : unsigned})${raw}ull`]];
});

const float = fc.tuple(
  fc.constantFrom("", "l", "L"),
  fc.constantFrom(..."fFeEgGaA"),
  fc.integer({ min: -4000, max: 4000 }),
).map(([size, letter, quarters]): [string, Extra] => [size + letter, [
  quarters / 4,
  `(${size === "L" ? "long double" : "double"})${quarters} / 4`,
]]);

const text = fc.tuple(
  fc.constantFrom("", "l"),
  fc.stringMatching(/^[a-z]{1,6}$/),
  fc.boolean(),
)
  .map(([size, word, whole]): [string, Extra] =>
    whole
      ? [`${size}s`, [word, `${size.toUpperCase()}"${word}"`]]
      : [`${size}c`, [word[0], `(${size ? "wint_t" : "int"})'${word[0]}'`]]
  );

const star = fc.integer({ min: -9, max: 9 });
const conversion = fc.tuple(
  fc.oneof(integer, float, text),
  fc.subarray([..."-+ #0"]),
  fc.oneof(fc.constantFrom("", "1", "12"), star),
  fc.oneof(fc.constantFrom("", ".", ".3"), star),
).map(([[ending, extra], flags, width, precision]): Conversion => ({
  flags: /[cs]$/.test(ending) ? "" : flags.join(""),
  width,
  precision: ending.endsWith("c") ? "" : precision,
  ending,
  extra,
}));

/** A format and its extras. Numbered extras are given in reverse. */
function assemble([conversions, numbered]: [Conversion[], boolean]) {
  const extras: Extra[] = [];
  const count =
    conversions.flatMap(({ width, precision }) => [0, width, precision])
      .filter((part) => typeof part === "number").length;
  const take = (extra: Extra): string => {
    extras.push(extra);
    return numbered ? `${count + 1 - extras.length}$` : "";
  };
  const amount = (given: string | number, prefix: string): string =>
    typeof given === "string"
      ? given
      : `${prefix}*${take([given, `${given}`])}`;
  const format = conversions.map(
    ({ flags, width, precision, ending, extra }) => {
      const middle = flags + amount(width, "") + amount(precision, ".");
      return `%${take(extra)}${middle}${ending}`;
    },
  ).join("|%%");
  return { format, extras: numbered ? extras.reverse() : extras };
}

it("prints random formats as the C compiler's calls do", async () => {
  // Windows' printf has no numbered extras.
  const numbered = WINDOWS ? fc.constant(false) : fc.boolean();
  const calls = (await fc.sample(
    fc.tuple(fc.array(conversion, { minLength: 1, maxLength: 6 }), numbered),
    { seed: 20, numRuns: 150 },
  )).map(assemble);
  const cases = calls.map(({ format, extras }, i) =>
    `case ${i}: return print(out, "${format}", ${
      extras.map(([, source]) => source)
    });`
  );
  const source = `#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <wchar.h>
int print(char *out, const char *format, ...) {
  va_list extras;
  va_start(extras, format);
  int length = vsnprintf(out, 512, format, extras);
  va_end(extras);
  return length;
}
int print_case(char *out, int i) { switch (i) { ${
    cases.join("\n")
  } } return -1; }`;
  using library = dlopen(compileLibrary(source), {
    print: {
      prototype: "int print(char *, const char *, ...)",
      variadic: "printf",
    },
    print_case: "int print_case(char *, int)",
  });
  const { print, print_case } = library.symbols;
  const fromC = c.chars(512).holder(), fromJs = c.chars(512).holder();
  calls.forEach(({ format, extras }, i) => {
    const values = extras.map(([value]) => value as number);
    const lengths = [print(fromJs, format, ...values), print_case(fromC, i)];
    assertEquals([lengths[0], fromJs.value], [lengths[1], fromC.value], format);
    assertEquals(lengths[0], fromJs.value.length, format);
  });
});
