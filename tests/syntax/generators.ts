// Random prototypes, valid and not.
import * as fc from "fast-check";
import { KEYWORDS } from "../../src/syntax/vocabulary.ts";
import { cases, types } from "./cases.ts";

const token = fc.oneof(
  fc.constantFrom(...Object.keys(KEYWORDS), ...Object.keys(types)),
  fc.constantFrom("int", "char", "const", "long", "size_t", "x", "*", ","),
  fc.constantFrom(..."()[]*,;"),
  fc.constantFrom(
    "...",
    "/*",
    "*/",
    "//",
    "\n",
    '"',
    "\\",
    "3",
    "#include <a.h>",
    "\u00a0",
    "ZEXPORT",
    "asm",
  ),
);

/** Tokens in no order, mostly inside the frame of a prototype. */
export const tokenSoup = fc
  .tuple(
    fc.constantFrom("int f(@)", "@ f(int)", "int f(int) @", "@"),
    fc.array(token, { maxLength: 7 }),
  )
  .map(([frame, tokens]) => frame.replace("@", () => tokens.join(" ")));

/** A prototype of the shared list with tokens added, dropped or replaced. */
export const damagedPrototype = fc
  .tuple(
    fc.constantFrom(...Object.values(cases).flat().map(({ text }) => text)),
    fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.option(token)), {
      minLength: 1,
      maxLength: 2,
    }),
  )
  .map(([text, edits]) => {
    const pieces = text.split(/\b|(?<=\W)/);
    for (const [at, dropped, added] of edits) {
      pieces.splice(
        at % pieces.length,
        dropped,
        added === null ? "" : ` ${added} `,
      );
    }
    return pieces.join("");
  });

const BASES = [
  "int",
  "unsigned",
  "char",
  "signed char",
  "long unsigned int",
  "long long",
  "short int",
  "double",
  "long double",
  "float",
  "_Bool",
  "size_t",
  "uint8_t",
  "int64_t",
  "struct Pair",
  "Pair",
  "union Value",
];

/** Declares `name`, which may be empty, with some type. */
type Declare = (name: string) => string;

const grouped = (name: string) => name.startsWith("*") ? `(${name})` : name;

function declarations(depth: number): fc.Arbitrary<Declare> {
  const base = fc.tuple(fc.constantFrom(...BASES), fc.nat(3)).map(
    ([type, place]): Declare => (name) =>
      `${[`const ${type}`, `${type} const`][place] ?? type} ${name}`,
  );
  if (depth === 0) return base;
  const inner = declarations(depth - 1);
  const star = fc.constantFrom("*", "* ", "*const ", "*volatile ");
  return fc.oneof(
    base,
    fc.tuple(inner, star).map(([of, star]): Declare => (name) =>
      of(star + name)
    ),
    star.map((star): Declare => (name) => `void ${star}${name}`),
    fc.tuple(inner, fc.integer({ min: 1, max: 9 })).map(
      ([of, length]): Declare => (name) => of(`(*${name})[${length}]`),
    ),
    functions(depth - 1).map((of): Declare => (name) => of(`*${name}`)),
  );
}

function functions(depth: number): fc.Arbitrary<Declare> {
  const type = declarations(depth);
  const parameter = fc.tuple(type, fc.constantFrom("", "p#", "p#[]", "[4]"));
  return fc.tuple(type, fc.array(parameter, { maxLength: 3 })).map(
    ([result, parameters]): Declare => (name) => {
      const list = parameters.map(([of, name], i) =>
        of(name.replace("#", `${i}`))
      );
      return result(`${grouped(name)}(${list.join(", ") || "void"})`);
    },
  );
}

/** A valid prototype of a function called `f`, whose types nest up to `depth`. */
export function validPrototype(depth: number): fc.Arbitrary<string> {
  return functions(depth).map((declare) => declare("f"));
}
