import {
  assert,
  assertEquals,
  assertStrictEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c } from "@holdfast/ffi";
import { MAX_NESTING } from "../../src/syntax/parser.ts";
import { parsePrototype } from "../../src/syntax/prototype.ts";
import { MAX_LENGTH } from "../../src/syntax/tokenizer.ts";
import { cases, types } from "./cases.ts";

/** The spelling alone would not tell `char *` from one that takes strings. */
function outline(type: unknown) {
  return `${type} as ${(type as object).constructor.name}`;
}

function refusal(text: string) {
  return assertThrows(() => parsePrototype(text, types), SyntaxError).message;
}

describe("parsePrototype", () => {
  for (const [topic, rows] of Object.entries(cases)) {
    it(`reads ${topic} as the type system does`, () => {
      for (const { text, parameters, result, variadic } of rows) {
        const parsed = parsePrototype(text, types);
        assertEquals(
          [
            text,
            parsed.parameters.map(outline),
            outline(parsed.result),
            parsed.variadic,
          ],
          [text, parameters.map(outline), outline(result), variadic],
        );
      }
    });
  }

  it("gives the names of the function and its parameters", () => {
    const parsed = parsePrototype(
      "int (f)(int a, long, void (*done)(int x), char b[])",
    );
    assertEquals(parsed.name, "f");
    assertEquals(parsed.parameterNames, ["a", undefined, "done", "b"]);
    assertEquals(parsePrototype("int f(void)").parameterNames, []);
  });

  it("takes the symbol from an asm label", () => {
    const text =
      'int strerror_r(int, char *, size_t) __asm__ ("" "xpg_" "strerror_r")';
    assertEquals(parsePrototype(text).name, "xpg_strerror_r");
  });

  it("uses the very descriptors that it is given", () => {
    const { parameters, result } = parsePrototype(
      "Pair f(struct stat, off_t)",
      types,
    );
    assertStrictEquals<unknown>(result, types.Pair);
    assertStrictEquals<unknown>(parameters[0], types["struct stat"]);
    assertStrictEquals<unknown>(parameters[1], types.off_t);
  });

  it("gives an undefined tag one type in all prototypes", () => {
    const made = parsePrototype("struct db *db_open(void)").result;
    assertStrictEquals(
      parsePrototype("void f(struct db *)").parameters[0],
      made,
    );
    assert(parsePrototype("void f(struct other *)").parameters[0] !== made);
  });

  it("joins continued lines", () => {
    assertEquals(
      parsePrototype("int f(int a, \\\r\n int b // \\\n, int c\n)")
        .parameterNames,
      ["a", "b"],
    );
  });

  it("takes no name from Object.prototype", () => {
    for (const name of ["constructor", "toString", "__proto__"]) {
      assertStringIncludes(
        refusal(`int f(${name} x)`),
        `unknown type "${name}"`,
      );
      assertEquals(parsePrototype(`int ${name}(int ${name})`).name, name);
    }
  });

  it("refuses an entry of types that is no descriptor", () => {
    assertThrows(
      () => parsePrototype("T f(void)", { T: "i32" }),
      TypeError,
      "types.T must be a type descriptor",
    );
  });
});

describe("an error in a prototype", () => {
  it("points at the column", () => {
    assertEquals(
      refusal("int f(int a, sizet n)"),
      'Cannot parse the prototype at column 14: unknown type "sizet"; did you mean "size_t"? If not, add it to the `types` option\n' +
        "  int f(int a, sizet n)\n" +
        "               ^",
    );
  });

  it("counts lines, and characters as an editor does", () => {
    assertEquals(
      refusal("\ufeffint f(int a,\r\n\t/* 😀 */ int b int c,\r\n int d)").split(
        "\n",
      ),
      [
        'Cannot parse the prototype at line 2, column 16: expected "," or ")" but found "int"',
        "   /* 😀 */ int b int c,",
        `  ${" ".repeat(15)}^`,
      ],
    );
  });

  it("shows only the nearby part of a long line", () => {
    const [, excerpt, caret] = refusal(
      `int f(${"int, ".repeat(500)}@, ${"int, ".repeat(500)})`,
    ).split("\n");
    assert(excerpt.length < 150);
    assertEquals(excerpt[caret.length - 1], "@");
  });

  it("suggests the nearest known type", () => {
    const slips = {
      Piar: "Pair",
      uint32: "uint32_t",
      doubel: "double",
      Bool: "bool",
      stat: "struct stat",
      timet: "time_t",
      unsinged: "unsigned",
    };
    for (const [slip, meant] of Object.entries(slips)) {
      assertStringIncludes(
        refusal(`void f(${slip} *x)`),
        `did you mean "${meant}"?`,
      );
    }
    assert(!refusal("void f(GtkWidget *x)").includes("did you mean"));
  });

  // deno-fmt-ignore
  const faults: [text: string, column: number, problem: string][] = [
    ["", 1, "expected a type but found the end"],
    ["int", 4, "expected the function's name"],
    ["f(int)", 3, "expected the function's name"],
    ["int errno;", 10, "declare a variable as { variable: type }"],
    ["int (*f)(int)", 14, "declare a variable"],
    ["int f(int", 10, 'expected "," or ")" but found the end'],
    ["int f(int,)", 11, 'expected a type but found ")"'],
    ["int f(int;)", 10, 'expected "," or ")"'],
    ["int f(..., int)", 10, 'expected ")"'],
    ["int f(int) { return 0; }", 12, "expected the end"],
    ["int f(int); int g(int);", 13, "expected the end"],
    ["int f(int &x)", 11, 'found "&"'],
    ["int f(int /* x)", 11, "a comment that never ends"],
    ["int f(int a[3)", 15, 'expected "]"'],
    ["int f(void, int)", 7, "cannot be void"],
    ["int f(void x)", 7, "cannot be void"],
    ["short long f(void)", 1, '"short long int" is not a C type'],
    ["unsigned double f(void)", 1, "is not a C type"],
    ["int char f(void)", 5, "does not go with"],
    ["signed unsigned f(void)", 8, "does not go with"],
    ["struct Pair int f(void)", 13, "does not go with"],
    ["struct { int a; } f(void)", 8, "expected the name of the struct"],
    ["MACRO char *f(void)", 1, "if it is a macro"],
    ["int f(MISSING_API)", 7, "unknown type"],
    ["int f(struct tm t)", 7, "struct tm has no known size"],
    ["FILE f(void)", 1, "FILE has no known size"],
    ["int f(void)[3]", 12, "cannot return an array"],
    ["uuid_t f(void)", 1, "cannot return an array"],
    ["int f(void)(void)", 12, "only a pointer to a function"],
    ["int f(int m[][N])", 14, "must be a decimal or hex number"],
    ["int f(int m[][010])", 14, "must be a decimal or hex number"],
    ["int f(int m[][99999999999999999999])", 14, "cannot declare an array"],
    ["va_list f(void)", 1, "can only be a parameter"],
    ["typedef int f(void);", 1, "found a typedef"],
    // Each of these would be called wrongly if the word were dropped.
    ["int f(int _Complex)", 7, "must be floats, not int"],
    ["int f(double _Imaginary)", 14, '"_Imaginary" is not supported'],
    ["int f(float x __attribute__((vector_size(16))))", 30, "changes how values are passed"],
    ["int f(int) __attribute__((__ms_abi__))", 27, "changes how values are passed"],
    ["[[gnu::ms_abi]] int f(int)", 8, "changes how values are passed"],
    ["int f(int) __vectorcall", 12, "is not supported"],
    ["int stat(int) __DARWIN_INODE64(stat);", 15, "expected the end"],
  ];

  it("says what is wrong, and where", () => {
    for (const [text, column, problem] of faults) {
      const message = refusal(text);
      assertStringIncludes(message, `at column ${column}: `);
      assertStringIncludes(message, problem);
    }
  });
});

describe("the limits on a prototype", () => {
  it("allow the stated length and no more", () => {
    const longest = "int f(void)".padEnd(MAX_LENGTH);
    assertStrictEquals<unknown>(parsePrototype(longest).result, c.int);
    assertStringIncludes(refusal(`${longest} `), `limit is ${MAX_LENGTH}`);
    assertStringIncludes(refusal("(".repeat(10_000_000)), "limit is");
  });

  it("allow the stated nesting and no more", () => {
    const nestings = [
      (n: number) => `int ${"(".repeat(n)}f${")".repeat(n)}(void)`,
      (n: number) => `int f(int ${"*".repeat(n)})`,
      (n: number) => `int f(int a${"[1]".repeat(n)})`,
      (n: number) => `int f${"(int ".repeat(n)}${")".repeat(n)}`,
      (n: number) =>
        `int f(void) __attribute__${"(".repeat(n)}${")".repeat(n)}`,
    ];
    for (const nested of nestings) {
      assertEquals(parsePrototype(nested(MAX_NESTING)).name, "f");
      for (const depth of [MAX_NESTING + 1, 2000]) {
        assertStringIncludes(refusal(nested(depth)), `limit of ${MAX_NESTING}`);
      }
    }
  });
});
