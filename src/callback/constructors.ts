import type { FunctionType, Signature } from "../call/api.ts";
import { checkSignature } from "../call/signature.ts";
import { published } from "../types/descriptor.ts";
import { FunctionPointer } from "./function_pointer.ts";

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
  const checked = checkSignature(signature, "declare a function pointer");
  return published(new FunctionPointer(checked));
}
