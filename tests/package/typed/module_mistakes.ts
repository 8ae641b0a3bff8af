// Mistakes with the module of shapes.h, each under the first line of its message.
// It is never run.
import { c, ref } from "@holdfast/ffi";
import * as S from "./shapes.ts";

const lib = S.open().symbols;
const canvas = lib.canvas_new("title");
lib.brush_use({ origin: { x: 1 }, visit: (at) => at!.value.x });
lib.brush_use(S.brush.create({ visit: (at) => at!.value.x }));
export const xOf = (at: Parameters<typeof lib.point_draw>[0]) => at.x;

// @ts-expect-error: Argument of type '0' is not assignable to parameter of type 'HolderOrPointerTo<int>'.
lib.canvas_size(canvas, 0);
// @ts-expect-error: Argument of type 'Holder<double>' is not assignable to parameter of type 'HolderOrPointerTo<int>'.
lib.canvas_size(canvas, c.double.holder());
// @ts-expect-error: Argument of type 'Pointer<StructType<"point", { x: int; y: int; }>>' is not assignable to parameter of type 'HolderOrPointerTo<OpaqueType<"canvas">>'.
lib.canvas_count(ref(S.point.create()));
// @ts-expect-error: Operator '+' cannot be applied to types 'bigint' and '1'.
lib.canvas_count(canvas) + 1;
// @ts-expect-error: Argument of type '5' is not assignable to parameter of type 'StringOrPointerTo<"char">'.
lib.canvas_new(5);
// @ts-expect-error: Argument of type '0' is not assignable to parameter of type 'FunctionOrPointer<Fn<[at: PointerType<StructType<"point", { x: int; y: int; }>>], int>>'.
lib.canvas_walk(canvas, 0);
// @ts-expect-error: Argument of type '"OVAL"' is not assignable to parameter of type 'number | "ROUND" | "SQUARE"'.
lib.canvas_cap(canvas, "OVAL");
// @ts-expect-error: Argument of type '2' is not assignable to parameter of type 'BigintPointerOrCast'.
lib.canvas_set(canvas, 1, 2);
// @ts-expect-error: Argument of type 'StructView<"point", { x: int; y: int; }>' is not assignable to parameter of type 'HolderOrPointerTo<StructType<"point", { x: int; y: int; }>>'.
lib.point_move(S.point.create());
// @ts-expect-error: Argument of type 'Holder<StructType<"point", { x: int; y: int; }>>' is not assignable to parameter of type 'ObjectOrView<"point", { x: int; y: int; }>'.
lib.point_draw(S.point.holder());
// @ts-expect-error: Object literal may only specify known properties, and 'z' does not exist in type 'ObjectOrView<"point", { x: int; y: int; }>'.
lib.point_draw({ x: 1, z: 2 });
// @ts-expect-error: Argument of type '0' is not assignable to parameter of type 'HolderOrPointerTo<StructType<"brush", { origin: StructType<"point", { x: int; y: int; }>; visit: FunctionType<Fn<[at: PointerType<StructType<"point", { x: int; y: int; }>>], int>>; "#accessors"?: { ...; } | undefined; }>> | readonly ObjectOrView<...>[] | PlainObjectFor<...> | GivenView<...>'.
lib.brush_use(0);
// @ts-expect-error: Property 'x' does not exist on type 'Holder<StructType<"point", { x: int; y: int; }>>'.
S.point.holder().x;
