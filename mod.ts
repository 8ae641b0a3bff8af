/**
 * Call C from Deno through typed descriptors and value holders.
 *
 * @example
 * ```ts
 * import { c, dlopen, ref } from "@holdfast/ffi";
 *
 * const Timespec = c.struct("timespec", { tv_sec: c.time_t, tv_nsec: c.long });
 * using libc = dlopen("c", {
 *   clock_gettime: { parameters: [c.int, c.ptr(Timespec)], result: c.int },
 * });
 * const now = Timespec.create();
 * libc.symbols.clock_gettime(0, ref(now));
 * console.log(now.tv_sec > 0n); // true
 * ```
 *
 * @module
 */

export * as c from "./src/c.ts";
export { dlopen } from "./src/library/dlopen.ts";
export { NativeThread } from "./src/call/threads/native_thread.ts";
export { Arena } from "./src/types/arena.ts";
export { Pointer, type PointerStatics } from "./src/types/api.ts";
export { ref } from "./src/types/pointers/pointer.ts";

export type {
  AliasField,
  AnonymousField,
  AnyType,
  ArrayType,
  ArrayView,
  BigIntegerType,
  BoolType,
  CharPointerType,
  CharsType,
  ComplexType,
  CType,
  EnumType,
  Field,
  FlexibleField,
  FloatType,
  Holder,
  In,
  InitOf,
  InputOf,
  IntegerType,
  OpaqueType,
  OwnerOptions,
  PaddingField,
  PlainOf,
  PointerType,
  StringType,
  StructOptions,
  StructType,
  StructView,
  VaList,
  VaListType,
  ValueOf,
  VoidType,
} from "./src/types/api.ts";
export type {
  Callable,
  Callback,
  CallbackOptions,
  FunctionOf,
  FunctionType,
  InOut,
  Out,
  OwnedType,
  Signature,
  WithErrno,
} from "./src/call/api.ts";
export type {
  Library,
  LibraryName,
  LibraryOptions,
  SymbolDefinition,
  SymbolTable,
} from "./src/library/api.ts";
