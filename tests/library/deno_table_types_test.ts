// Mostly for the compiler: a table has the types that `Deno.dlopen` gives it.
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "@holdfast/ffi";
import { fixture } from "../support/mod.ts";
import { type Equal, expectType } from "../syntax/same.ts";

const PATH = fixture("declaring");
const pair = { struct: ["i32", "i32"] } as const;
type Handle = Deno.PointerObject<"handle">;

const table = {
  add: { parameters: ["i32", "i32"], result: "i32" },
  add64: { parameters: ["i64", "isize"], result: "u64", nonblocking: true },
  count_up: { parameters: [], result: "void", optional: true },
  sum_list: {
    parameters: ["buffer", "usize"],
    result: "i32",
    nonblocking: false,
  },
  bump_Pair: { parameters: [pair], result: pair },
  call_twice: { parameters: ["function", "i32"], result: "i32" },
  echo_bool: { parameters: ["bool"], result: "bool" },
  echo_u8: {
    parameters: ["u8" as Deno.NativeU8Enum<1 | 2>],
    result: "u8" as Deno.NativeU8Enum<3>,
  },
  echo_pointer: {
    parameters: ["pointer" as Deno.NativeTypedPointer<Handle>],
    result: "buffer",
  },
  small: { name: "static_i8", type: "i8" },
  large: { name: "static_u64", type: "u64", optional: true },
} as const satisfies Deno.ForeignLibraryInterface;

describe("the static types of a table written for Deno", () => {
  it("are Deno's", () => {
    using ours = dlopen(PATH, table);
    type Theirs = Deno.DynamicLibrary<typeof table>["symbols"];
    expectType<Equal<typeof ours.symbols, Theirs>>();
    const library: Deno.DynamicLibrary<typeof table> = ours;
    assertEquals(library.symbols.add(1, 2), 3);
  });

  it("let a table that is only known to be one through", () => {
    const open = <Table extends Deno.ForeignLibraryInterface>(symbols: Table) =>
      dlopen(PATH, symbols);
    using library = open(table);
    assertEquals(library.symbols.small, -8);
  });

  it("gain our flags", () => {
    using library = dlopen(PATH, { add: { ...table.add, errno: true } });
    assertEquals(library.symbols.add(1, 2).value, 3);
  });

  it("refuse what Deno's refuse", () => {
    using library = dlopen(PATH, table);
    // @ts-expect-error: a bigint is no "i32"
    assertThrows(() => library.symbols.add(1n, 2), TypeError);
    // @ts-expect-error: a holder is no "buffer"
    assertThrows(() => library.symbols.sum_list(c.int.holder(), 1n), TypeError);
    assertThrows(
      // @ts-expect-error: no such name
      () => dlopen(PATH, { add: { parameters: ["int"], result: "void" } }),
      TypeError,
    );
  });
});
