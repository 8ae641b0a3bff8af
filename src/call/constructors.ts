import type {
  AnyType,
  IntegerType,
  Pointer,
  PointerType,
  Resolved,
  StringType,
} from "../types/api.ts";
import { published } from "../types/descriptor.ts";
import type { FunctionType, InOut, Out, OwnedType, Signature } from "./api.ts";
import { Directed, Owned } from "./directed.ts";
import { FunctionPointer } from "./function_pointer.ts";
import { checkKeys, checkSignature, SIGNATURE_KEYS } from "./signature.ts";

/**
 * A function pointer. It reads as a callable, and accepts a JS function.
 *
 * @example
 * ```ts
 * import { c, dlopen } from "@holdfast/ffi";
 *
 * const Compare = c.fn({ parameters: [c.ptr(c.int), c.ptr(c.int)], result: c.int });
 * using libc = dlopen("c", {
 *   qsort: { parameters: [c.pointer, c.size_t, c.size_t, Compare], result: c.void },
 * });
 * const numbers = Int32Array.of(3, 1, 2);
 * libc.symbols.qsort(numbers, 3, 4, (a, b) => a!.value - b!.value);
 * console.log(numbers); // Int32Array(3) [ 1, 2, 3 ]
 * ```
 */
export function fn<const S extends Signature>(signature: S): FunctionType<S> {
  const action = "declare a function pointer";
  const checked = checkSignature(signature, action);
  checkKeys(signature, SIGNATURE_KEYS, action);
  return published(new FunctionPointer(checked));
}

/**
 * A `T *` parameter that the JS call leaves out. The call returns
 * `[result, ...outs]`, without `result` where that is void.
 *
 * @example
 * ```ts
 * import { c, dlopen } from "@holdfast/ffi";
 *
 * using libm = dlopen("m", {
 *   frexp: { parameters: [c.double, c.out(c.int)], result: c.double },
 * });
 * console.log(libm.symbols.frexp(8)); // [ 0.5, 4 ]
 * ```
 */
export function out<T extends AnyType>(type: T): Out<T> {
  return published(new Directed("out", type));
}

/** A `T *` parameter that takes a plain value, and is returned as `c.out` is. */
export function inout<T extends AnyType>(type: T): InOut<T> {
  return published(new Directed("inout", type));
}

/** A result or `c.out` that becomes an owning pointer, as by `autoRelease`. */
export function owned<Target>(
  type: PointerType<Target>,
  release: (pointer: Pointer<Resolved<Target>>) => void,
): OwnedType<PointerType<Target>>;
/** A string result or `c.out` that is decoded, and then released at once. */
export function owned<Unit extends string>(
  type: StringType<Unit>,
  release: (pointer: Pointer<IntegerType<Unit>>) => void,
): OwnedType<StringType<Unit>>;
export function owned(type: unknown, release: unknown): unknown {
  return new Owned(type, release);
}
