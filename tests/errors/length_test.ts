import { assert, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "@holdfast/ffi";

// deno-lint-ignore no-explicit-any
const loose = (value: unknown): any => value;
const LONG = "n".repeat(5000);
const names = Array.from({ length: 1000 }, (_, i) => `member_${i}`);
const each = <T>(value: (i: number) => T) =>
  Object.fromEntries(names.map((name, i) => [name, value(i)]));
const Wide = c.struct("Wide", each(() => c.int));
const Named = c.struct(LONG, { [LONG]: c.int });
const ABS = { name: "abs", parameters: [c.int], result: c.int };

function withC(
  table: unknown,
  use: (lib: ReturnType<typeof loose>) => unknown,
): void {
  using lib = dlopen("c", loose(table));
  use(lib);
}

// What provokes a message, and words that it must keep.
const CASES: Record<string, [() => unknown, string]> = {
  "missing symbols": [
    () => dlopen("c", each(() => ({ parameters: [], result: c.int }))),
    "and 992 more",
  ],
  "fields": [() => Wide.create({ membre_777: 1 }), "are member_777, "],
  "an enum's members": [
    () => c.enum("E", each((i) => i)).holder("membre_777"),
    "of member_777, ",
  ],
  "a union's members": [
    () =>
      c.union(
        "U",
        Object.fromEntries(
          names.slice(0, 20).map((name) => [name + LONG, c.int]),
        ),
      ).create(
        Object.fromEntries(
          names.slice(0, 20).map((name, i) => [name + LONG, i]),
        ),
      ),
    "and 12 more); give one",
  ],
  "search paths": [() => dlopen("absent", {}, { searchPaths: names }), " more"],
  "systems": [() => dlopen(loose(each(() => "c"))), "add that key"],
  "a library's name": [() => dlopen(LONG), "install it"],
  "a symbol's name": [
    () => dlopen("c", { [LONG]: { parameters: [], result: c.int } }),
    "check the spelling",
  ],
  "a function's key": [
    () => withC({ [LONG]: ABS }, (lib) => lib.symbols[LONG](0.5)),
    "round it",
  ],
  "a variadic function's key": [
    () =>
      withC(
        { [LONG]: { ...ABS, variadic: true } },
        (lib) => lib.symbols[LONG](1, 2),
      ),
    ".with(",
  ],
  "a variant's key": [
    () => withC({}, (lib) => lib.variant(LONG, {})),
    "declare it",
  ],
  "a dynamic call's type": [
    () => withC({}, (lib) => lib.call("abs", { returning: LONG })),
    "give a descriptor",
  ],
  "a prototype's key": [() => dlopen("c", { [LONG]: "int f(" }), "expected"],
  "a prototype's type": [
    () => dlopen("c", { f: `int f(${LONG.slice(0, 3000)} x)` }),
    "`types` option",
  ],
  "a type's and a field's name": [
    () => Named.create({ [LONG]: 0.5 }),
    "round it",
  ],
  "a pointer's target": [
    () => c.ptr(Named).holder(loose(c.int.holder())),
    "cast(type)",
  ],
  "a value's type": [
    () => c.ptr(c.int).holder(loose(Named.holder())),
    "cast(type)",
  ],
  "a field of a pointer": [
    () => loose(Named.holder())[LONG] = 1,
    "use its value",
  ],
  "a repeated field": [
    () => c.struct(LONG, { [LONG]: c.int, inner: c.anonymous(Named) }),
    "rename one",
  ],
  "a huge array": [() => c.array(Named, 2 ** 49), "2 ** 50"],
  "a huge integer": [() => c.int.holder(loose(10n ** 5000n)), "to wrap it"],
  "a symbol": [() => c.int.holder(loose(Symbol(LONG))), "an integer"],
  "a long signature": [
    () =>
      c.fn({ parameters: names.map(() => c.int), result: c.int }).holder(
        loose("f"),
      ),
    "a function",
  ],
  "Deno's struct": [
    () =>
      withC({
        abs: {
          parameters: [{ struct: names.map(() => "i32") }],
          result: "i32",
        },
      }, (lib) => lib.symbols.abs({})),
    "c.struct",
  ],
};

describe("a message stays short, and keeps its point, with", () => {
  for (const [name, [provoke, words]] of Object.entries(CASES)) {
    it(name, () => {
      const { message } = assertThrows(provoke, Error);
      assert(message.length < 1500, `${message.length} characters`);
      assert(message.includes(words), message);
    });
  }
});
