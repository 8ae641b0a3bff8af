// Common mistakes, each under the first line of its message. It is never run.
import { c, dlopen, ref } from "@holdfast/ffi";

const Point = c.struct("Point", { x: c.int, y: c.int });
const Size = c.struct("Size", { width: c.double });
const Handle = c.opaque("Handle");
const Compare = c.fn({ parameters: [c.ptr(c.int)], result: c.int });
const { symbols: lib } = dlopen("c", {
  frexp: { parameters: [c.double, c.ptr(c.int)], result: c.double },
  modf: "double modf(double x, double *whole)",
  move: { parameters: [c.ptr(Point)], result: c.void },
  draw: { parameters: [Point], result: c.void },
  show: { parameters: [c.in(Point)], result: c.void },
  fill: { parameters: [c.ptr(c.char)], result: c.void },
  sum: "int sum(const int *items)",
  free: "void free(void *)",
  open: { parameters: [], result: c.ptr(Handle) },
  shut: { parameters: [c.ptr(Handle)], result: c.void },
  sort: { parameters: [Compare], result: c.void },
  strlen: "size_t strlen(const char *)",
}, { types: { Point } });

// @ts-expect-error: Argument of type '0' is not assignable to parameter of type 'HolderOrPointerTo<int>'.
lib.frexp(8, 0);
// @ts-expect-error: Argument of type '0' is not assignable to parameter of type 'HolderOrPointerTo<double>'.
lib.modf(8, 0);
// @ts-expect-error: Argument of type 'Holder<double>' is not assignable to parameter of type 'HolderOrPointerTo<int>'.
lib.frexp(8, c.double.holder());
// @ts-expect-error: Argument of type 'StructView<"Point", { x: int; y: int; }>' is not assignable to parameter of type 'HolderOrPointerTo<StructType<"Point", { x: int; y: int; }>>'.
lib.move(Point.create());
// @ts-expect-error: Argument of type 'Holder<StructType<"Size", { width: double; }>>' is not assignable to parameter of type 'HolderOrPointerTo<StructType<"Point", { x: int; y: int; }>>'.
lib.move(Size.holder());
// @ts-expect-error: Object literal may only specify known properties, and 'x' does not exist in type 'AddressOf<SameLayoutAs<"struct Point">> | Containing<"struct Point">'.
lib.move({ x: 1 });
// @ts-expect-error: Argument of type 'Holder<StructType<"Point", { x: int; y: int; }>>' is not assignable to parameter of type 'ObjectOrView<"Point", { x: int; y: int; }>'.
lib.draw(Point.holder());
// @ts-expect-error: Argument of type 'StructView<"Size", { width: double; }>' is not assignable to parameter of type 'ObjectOrView<"Point", { x: int; y: int; }>'.
lib.draw(Size.create());
// @ts-expect-error: Object literal may only specify known properties, and 'z' does not exist in type 'ObjectOrView<"Point", { x: int; y: int; }>'.
lib.draw({ x: 1, z: 2 });
// @ts-expect-error: Argument of type '0' is not assignable to parameter of type 'HolderOrPointerTo<StructType<"Point", { x: int; y: int; }>> | GivenView<StructView<"Point", { x: int; y: int; }>> | readonly ObjectOrView<...>[] | PlainObjectFor<...>'.
lib.show(0);
// @ts-expect-error: Argument of type '{ x: string; }' is not assignable to parameter of type 'HolderOrPointerTo<StructType<"Point", { x: int; y: int; }>> | GivenView<StructView<"Point", { x: int; y: int; }>> | readonly ObjectOrView<...>[] | PlainObjectFor<...>'.
lib.show({ x: "1" });
// @ts-expect-error: Argument of type '"text"' is not assignable to parameter of type 'HolderOrPointerTo<char>'.
lib.fill("text");
// @ts-expect-error: Argument of type 'Float64Array<ArrayBuffer>' is not assignable to parameter of type 'HolderOrPointerTo<int>'.
lib.frexp(8, new Float64Array(1));
// @ts-expect-error: Argument of type 'Float64Array<ArrayBuffer>' is not assignable to parameter of type 'HolderOrPointerTo<int> | readonly (number | bigint)[]'.
lib.sum(new Float64Array(1));
// @ts-expect-error: Argument of type '0' is not assignable to parameter of type 'HolderOrPointerTo<int> | readonly (number | bigint)[]'.
lib.sum(0);
// @ts-expect-error: Argument of type '0' is not assignable to parameter of type 'AnyPointerOrBuffer'.
lib.free(0);
// @ts-expect-error: Object is possibly 'null'.
lib.open().address;
// @ts-expect-error: Argument of type 'Holder<int>' is not assignable to parameter of type 'HolderOrPointerTo<OpaqueType<"Handle">>'.
lib.shut(c.int.holder());
// @ts-expect-error: Argument of type 'Pointer<StructType<"Point", { x: int; y: int; }>>' is not assignable to parameter of type 'HolderOrPointerTo<OpaqueType<"Handle">>'.
lib.shut(ref(Point.create()));
// @ts-expect-error: Expected 2 arguments, but got 1.
lib.frexp(8);
// @ts-expect-error: Argument of type '0' is not assignable to parameter of type 'FunctionOrPointer<{ readonly parameters: readonly [PointerType<int>]; readonly result: int; }>'.
lib.sort(0);
// @ts-expect-error: Argument of type '(x: number) => number' is not assignable to parameter of type 'FunctionOrPointer<{ readonly parameters: readonly [PointerType<int>]; readonly result: int; }>'.
lib.sort((x: number) => x);
// @ts-expect-error: Argument of type '() => string' is not assignable to parameter of type 'FunctionOrPointer<{ readonly parameters: readonly [PointerType<int>]; readonly result: int; }>'.
lib.sort(() => "less");
// @ts-expect-error: Operator '+' cannot be applied to types 'bigint' and '1'.
lib.strlen("a") + 1;
// @ts-expect-error: Argument of type '5' is not assignable to parameter of type 'StringOrPointerTo<"char">'.
lib.strlen(5);
// @ts-expect-error: Argument of type 'Holder<int>' is not assignable to parameter of type 'StringOrPointerTo<"char">'.
lib.strlen(c.int.holder());
// @ts-expect-error: Argument of type 'int' is not assignable to parameter of type 'HolderOrPointerTo<int>'.
lib.frexp(8, c.int);
// @ts-expect-error: Argument of type 'StructType<"Point", { x: int; y: int; }>' is not assignable to parameter of type 'ObjectOrView<"Point", { x: int; y: int; }>'.
lib.draw(Point);
// @ts-expect-error: Argument of type 'double' is not assignable to parameter of type 'number'.
lib.frexp(c.double, null);
// @ts-expect-error: Type 'string' is not assignable to type 'number'.
Point.create({ x: "1" });
// @ts-expect-error: Property 'z' does not exist on type 'StructView<"Point", { x: int; y: int; }>'.
Point.create().z;
// @ts-expect-error: Property 'x' does not exist on type 'Holder<StructType<"Point", { x: int; y: int; }>>'.
Point.holder().x;
// @ts-expect-error: Type '5' has no properties in common with type 'ViewOf<unknown>'.
ref(5);
// @ts-expect-error: Argument of type 'string' is not assignable to parameter of type 'AnyType | (() => void)'.
c.ptr("int");
// @ts-expect-error: Type 'string' is not assignable to type 'AnyType | AnyField'.
c.struct("S", { x: "int" });
// @ts-expect-error: Argument of type '0' is not assignable to parameter of type 'HolderOrPointerTo<int> | readonly (number | bigint)[] | undefined'.
c.ptr(c.int).holder(0);
// @ts-expect-error: Argument of type '5' is not assignable to parameter of type 'ElementsOrView<int> | undefined'.
c.array(c.int, 2).create(5);
// @ts-expect-error: Type 'number' is not assignable to type 'ParameterEntry'.
dlopen("c", { f: { parameters: [5], result: c.int } });
// @ts-expect-error: Argument of type 'number' is not assignable to parameter of type 'ObjectOrView<"Point", { x: int; y: int; }>'.
lib.draw(5);
// @ts-expect-error: Argument of type '() => number' is not assignable to parameter of type 'ObjectOrView<"Point", { x: int; y: int; }>'.
lib.draw(() => 1);
// @ts-expect-error: Argument of type 'StructView<"Size", { width: double; }>' is not assignable to parameter of type 'HolderOrPointerTo<StructType<"Point", { x: int; y: int; }>> | GivenView<StructView<"Point", { x: int; y: int; }>> | readonly ObjectOrView<...>[] | PlainObjectFor<...>'.
lib.show(Size.create());
// @ts-expect-error: Type 'string' is not assignable to type 'number | bigint'.
c.array(c.int, 2).create(["1"]);
// @ts-expect-error: Argument of type 'ArrayView<double>' is not assignable to parameter of type 'ElementsOrView<int> | undefined'.
c.array(c.int, 2).create(c.array(c.double, 2).create());
// @ts-expect-error: Argument of type 'Holder<int>' is not assignable to parameter of type 'ElementsOrView<int> | undefined'.
c.array(c.int, 2).create(c.int.holder());
// @ts-expect-error: Argument of type '{}' is not assignable to parameter of type 'ElementsOrView<int> | undefined'.
c.array(c.int, 2).create({});
