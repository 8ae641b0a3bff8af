// Each of these must type-check. It is never run.
import { Arena, c, dlopen, type InputOf, ref } from "@holdfast/ffi";
import type { IntegerType, StructType, StructView } from "@holdfast/ffi";

const F = c.fn({ parameters: [c.ptr(c.double)], result: c.double });
const S = c.struct("S", { f: F });
const Outer = c.struct("Outer", {
  s: S,
  list: c.array(S, 2),
  fs: c.array(F, 2),
  p: c.ptr(S),
});
const { use, nest, sum } = dlopen("c", {
  use: { parameters: [c.in(S), S], result: c.int },
  nest: { parameters: [c.in(Outer), Outer], result: c.int },
  sum: "int sum(const int *a, const double b[], const struct S items[])",
}, { types: { S } }).symbols;

use({ f: (x) => x!.value }, { f: (x) => x!.value });
use([{ f: (x) => x!.value }], S.create());
use(S.create(), { f: F.callback((x) => x!.value) });
nest({ s: { f: (x) => x!.value } }, { list: [{ f: (x) => x!.value }] });
sum([1], [0.5], [{ f: (x) => x!.value }]);
const outer = Outer.create({
  fs: [(x) => x!.value],
  p: { f: (x) => x!.value },
});
Outer.holder({ s: { f: (x) => x!.value } });
Outer.assign(outer, {
  list: [{ f: (x) => x!.value }],
  fs: outer.fs,
  s: outer.s,
});
c.array(F, 1).create([(x) => x!.value]);
S.holder().value = { f: (x) => x!.value };
new Arena().create(Outer, { s: { f: (x) => x!.value } });

const lists = dlopen("c", {
  east: "int east(int const items[], double const *more, const int three[3])",
  run: "int run(char *const argv[], const char *const *names)",
  abs: "int abs(int)",
}).symbols;
lists.east([1], [0.5], [1, 2, 3]);
lists.run(["a"], ["b"]);
const Unary = c.struct("Unary", {
  f: c.fn({ parameters: [c.int], result: c.int }),
});
Unary.assign(Unary.create({ f: (x) => x + 1 }), { f: lists.abs });

const Self = c.struct("Self", {
  id: c.int,
  children: c.array(c.ptr(() => Self), 2),
  grid: c.array(c.array(c.ptr(() => Self), 2), 2),
  either: c.union("Either", {
    one: c.ptr(() => Self),
    two: c.array(c.ptr(() => Self), 2),
  }),
  visit: c.fn({ parameters: [c.ptr(() => Self)], result: c.ptr(() => Self) }),
  visitors: c.array(
    c.fn({ parameters: [c.in(() => Self)], result: c.void }),
    2,
  ),
  indirect: c.ptr(c.ptr(() => Self)),
  aligned: c.aligned(c.ptr(() => Self), 16),
  rest: c.array(c.ptr(() => Self)),
});
const self = Self.create({
  children: [ref(Self.create())],
  visit: (node) => node,
});
export const id: number = self.grid.at(0).at(1)!.value.id;
// @ts-expect-error: the field is a number, and not `any`.
export const text: string = self.children.at(0)!.value.id;

export const int: IntegerType<"i32"> = c.int;
export const fieldOf = (input: InputOf<typeof S>) => input.f;
export const pass = (input: InputOf<typeof Outer>) => nest(null, input);
export function copies<Name extends string, Fields>(
  type: StructType<Name, Fields>,
  view: StructView<Name, Fields>,
) {
  return [type.create(view), c.array(type, 1).create([view])];
}

// A pointer's own methods must not hide the fields of what it points to.
const Methods = c.struct("Methods", { set: F, value: F });
c.struct("Table", { methods: c.ptr(Methods), rows: c.ptr(S) }).create({
  methods: { set: (x) => x!.value, value: (x) => x!.value },
  rows: [{ f: (x) => x!.value }],
});
