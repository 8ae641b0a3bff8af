// An editor shows the text of each comment for the constant below it. It is never run.
import { c, dlopen, ref } from "@holdfast/ffi";

const Point = c.struct("Point", { x: c.int, y: c.int });
const { symbols } = dlopen("c", {
  frexp: "double frexp(double x, int *exponent)",
  strlen: "size_t strlen(const char *text)",
  free: { parameters: [c.pointer], result: c.void },
});

// hover: Holder<CName.size_t>
export const holder = c.size_t.holder();
// hover: StructView<"Point", { x: CName.int; y: CName.int; }>
export const view = Point.create();
// hover: Pointer<CName.int>
export const pointer = ref(view, "x");
// hover: ArrayView<CName.double>
export const array = c.array(c.double, 2).create();
// hover: (args_0: number, args_1: HolderOrPointerTo<CName.int>) => number
export const frexp = symbols.frexp;
// hover: (args_0: StringOrPointerTo<"char">) => bigint
export const strlen = symbols.strlen;
// hover: (args_0: AnyPointerOrBuffer) => undefined
export const free = symbols.free;
