// These are checked by the compiler: each `@ts-expect-error` must be an error.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  Arena,
  type ArrayView,
  c,
  dlopen,
  type Holder,
  type Pointer,
  ref,
  type ValueOf,
} from "../../mod.ts";
import { fixture, POSIX } from "../support/mod.ts";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends
  (<T>() => T extends B ? 1 : 2) ? true : false;

/** Compiles only if the argument's type is exactly `Expected`; `any` is not. */
function is<Expected>() {
  return <Actual>(
    _value: Actual,
    ..._same: Same<Actual, Expected> extends true ? [] : [never]
  ) => {};
}

const Pair = c.struct("Pair", { value1: c.int, value2: c.int });
const Other = c.struct("Other", { value1: c.int, value2: c.int });
const Colour = c.enum("Colour", { RED: 0, GREEN: 5 });
const Window = c.opaque("Window"), Font = c.opaque("Font");
const Parent = c.struct("Parent", {
  child: c.ptr(() => Child),
  visit: c.fn({ parameters: [c.ptr(() => Parent)], result: c.int }),
});
const Child = c.struct("Child", {
  parent: c.ptr(Parent),
  size: c.size_t,
  name: c.string,
  flag: c.bits(c.bool, 1),
  gap: c.bits(c.int, 0),
  inner: c.anonymous(
    c.union("", {
      d: c.double,
      deep: c.anonymous(c.struct("", { n: c.short })),
    }),
  ),
  pairs: c.array(Pair, 2),
  rest: c.array(c.float),
});
const Unary = c.fn({ parameters: [c.int], result: c.int });

const { symbols: lib } = dlopen(fixture("patterns"), {
  add: { parameters: [c.int, c.int], result: c.int },
  later: {
    name: "add",
    parameters: [c.int, c.int],
    result: c.int,
    nonblocking: true,
    errno: true,
  },
  absent: { parameters: [], result: c.long, optional: true },
  divide: { parameters: [c.int, c.out(c.int), c.int], result: c.int },
  double_it: { parameters: [c.inout(c.long)], result: c.void },
  store_value: { parameters: [c.ptr(c.int)], result: c.void },
  fill_values: { parameters: [c.ptr(Pair)], result: c.void },
  sum: { parameters: [Pair], result: c.int },
  next_colour: { parameters: [Colour], result: Colour },
  is_null: { parameters: [c.ptr(Window)], result: c.bool },
  apply: { parameters: [Unary, c.int], result: c.int },
  echo_text: {
    parameters: [c.string],
    result: c.owned(c.ptr(c.char), () => {}),
  },
  variadic: { name: "add", parameters: [c.int], result: c.int, variadic: true },
  greeting: { variable: c.string },
});

describe("static types", () => {
  it("follow the descriptors", async () => {
    is<number>()(lib.add(1, 2n));
    const later = await lib.later(1, 2);
    is<number>()(later.errno);
    is<bigint | undefined>()(lib.absent?.());
    is<[number, number]>()(lib.divide(7, 2));
    is<[bigint]>()(lib.double_it(1));
    is<string | null>()(lib.greeting.value);
    is<Holder<typeof c.char> | null>()(lib.echo_text(null));
    is<number>()(lib.variadic.with(c.int)(1, 2));
    is<5>()(Colour.members.GREEN);
    is<number>()(c.number(c.size_t).holder().value);
    is<Pointer<typeof Pair>>()(ref(Pair.create()));
    is<Float64Array>()(c.array(c.double, 1).create().typed);
    lib.apply((n) => (is<number>()(n), n), 1);
    assertEquals(later.value, 3);
  });

  it("take out-parameters among a variadic function's extras", () => {
    using libc = dlopen(POSIX, {
      sscanf: "int sscanf(const char *text, const char *format, ...)",
    });
    const scan = libc.symbols.sscanf.with(c.out(c.int), c.inout(c.long));
    is<[number, number, bigint]>()(scan("", "", 0));
    assertEquals(scan("7 x", "%d %ld", 9), [1, 7, 9n]);
  });

  it("reach into nested, anonymous and mutually recursive structs", () => {
    using arena = new Arena();
    const child = arena.create(Child, {
      size: 1,
      n: 2,
      pairs: [{ value1: 3 }],
      rest: [0.5],
    });
    is<bigint>()(child.size);
    is<boolean>()(child.flag);
    is<number>()(child.n);
    is<ArrayView<typeof Pair>>()(child.pairs);
    is<Pointer<typeof c.float>>()(child.rest);
    is<string | null | undefined>()(child.parent?.value.child?.value.name);
    is<number | undefined>()(Parent.create().visit?.(null));
    is<number>()(Child.toObject(child).pairs[0].value1);
    const pair: ValueOf<typeof Pair> = child.pairs.at(0);
    assertEquals([pair.value1, child.n, child.rest.value], [3, 2, 0.5]);
  });
});

/** Never called: none of it may compile. */
export function mistakes(font: Pointer<typeof Font>) {
  // @ts-expect-error: a string for an int.
  lib.add("1", 2);
  // @ts-expect-error: too few arguments.
  lib.add(1);
  // @ts-expect-error: an out-parameter is not passed.
  lib.divide(7, 0, 2);
  // @ts-expect-error: it may be null.
  lib.absent();
  // @ts-expect-error: not declared.
  lib.subtract(1, 2);
  // @ts-expect-error: a holder of another type.
  lib.store_value(c.uint.holder());
  // @ts-expect-error: a typed array of another type.
  lib.store_value(new Float32Array(1));
  // @ts-expect-error: a value for a pointer.
  lib.store_value(1);
  // @ts-expect-error: a view needs ref.
  lib.fill_values(Pair.create());
  // @ts-expect-error: a pointer to another struct of the same shape.
  lib.fill_values(ref(Other.create()));
  // @ts-expect-error: another struct of the same shape.
  lib.sum(Other.create());
  // @ts-expect-error: a pointer for a value.
  lib.sum(Pair.holder());
  // @ts-expect-error: an unknown field.
  lib.sum({ value3: 1 });
  // @ts-expect-error: an unknown member.
  lib.next_colour("BLUE");
  // @ts-expect-error: opaque types never mix.
  lib.is_null(font);
  // @ts-expect-error: the callback's result is no int.
  lib.apply(() => "1", 1);
  // @ts-expect-error: the extra is a double.
  lib.variadic.with(c.double)(1, "2");
  // @ts-expect-error: an unnamed bitfield is no property.
  Child.create().gap;
  // @ts-expect-error: nor is an anonymous member.
  Child.create().inner;
  // @ts-expect-error: no such field.
  Pair.offsetOf("value3");
  // @ts-expect-error: a plain object has no address.
  ref({ value1: 1 });
  // @ts-expect-error: a derived pointer owns nothing.
  using _derived = c.int.holder().add(0);
  // @ts-expect-error: a bitfield is only a field.
  c.ptr(c.bits(c.int, 1));
}
