import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "@holdfast/ffi";
import { compileLibrary } from "../support/mod.ts";
import { type Equal, expectType } from "../syntax/same.ts";

const PATH = compileLibrary(`
  int divide(int a, int *quotient, int b, int *rest) {
    *quotient = a / b;
    *rest = a % b;
    return 1;
  }
  void name(const char **text) { *text = "seven"; }
  void pair(int both[2]) { both[0] = 3; both[1] = 4; }
  void (*find(void))(void) { return (void (*)(void))divide; }
`);
const prototype = "int divide(int a, int *quotient, int b, int *rest)";
const parameters = [c.int, c.ptr(c.int), c.int, c.ptr(c.int)] as const;
type Divide = (a: number, b: number) => [number, number, number];

describe("the flag out", () => {
  it("makes out-parameters in every kind of entry, with their types", async () => {
    using lib = dlopen(PATH, {
      text: { prototype, out: [3, 1] },
      divide: { parameters, result: c.int, out: [1, 3] },
      plain: prototype,
      name: { prototype: "void name(const char **)", out: [0] },
      pair: { parameters: [c.array(c.int, 2)], result: c.void, out: [0] },
    });
    const { text, divide, name, pair } = lib.symbols;
    const varied = lib.variant("plain", { out: [1, 3] });
    expectType<Equal<ReturnType<typeof text>, ReturnType<Divide>>>();
    expectType<Equal<ReturnType<typeof name>, [string | null]>>();
    for (const each of [text, divide, varied] satisfies Divide[]) {
      assertEquals(each(17, 5), [1, 3, 2]);
    }
    assertEquals(name(), ["seven"]);
    assertEquals([...pair()[0]], [3, 4]);
    const later = lib.variant("text", { nonblocking: true });
    assertEquals(await later(17, 5), [1, 3, 2]);
  });

  it("is replaced by a variant's own, and dropped with the parameters", () => {
    using lib = dlopen(PATH, { divide: { prototype, out: [1, 3] } });
    const held = c.int.holder();
    assertEquals(lib.variant("divide", { out: [1] })(17, 5, held), [1, 3]);
    assertEquals(lib.variant("divide", { out: [3] })(17, held, 5), [1, 2]);
    assertEquals(lib.variant("divide", { parameters })(9, held, 5, held), 1);
  });

  it("refuses a parameter for which one value is not the right room", () => {
    const cases = [
      ["void name(int)", "not a pointer"],
      ["void name(void *)", "no known size"],
      ["void name(const int *)", "const"],
      ["void name(char *)", "c.chars"],
      ["void name(int both[2])", "c.array"],
      ["void name(int some[])", "c.array"],
      ["void name(void)", "indexes of parameters"],
    ];
    for (const [prototype, reason] of cases) {
      const table = { name: { prototype, out: [0] } } as const;
      assertThrows(() => dlopen(PATH, table), TypeError, reason);
    }
  });
});

describe("F.from", () => {
  const Divide = c.fn({ parameters, result: c.int, out: [1, 3] });
  const table = {
    divide: prototype,
    find: { parameters: [], result: c.fn({ parameters: [], result: c.void }) },
  } as const;

  it("gives a C function another signature, until its library closes", () => {
    const lib = dlopen(PATH, table);
    const { find, divide } = lib.symbols;
    const functions = [Divide.from(find()!), Divide.from(divide)];
    for (const each of functions) assertEquals(each(17, 5), [1, 3, 2]);
    lib.close();
    for (const each of functions) {
      assertThrows(() => each(17, 5), TypeError, "closed");
    }
  });

  it("refuses a JS function, which has no address", () => {
    assertThrows(() => Divide.from(() => 0), TypeError, "callback");
  });
});
