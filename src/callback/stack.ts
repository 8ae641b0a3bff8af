/** As arguments these take 64 KiB, which is enough for V8 to compile a function in. */
let filler: number[] | undefined;

/**
 * Overflows the stack while there is still room to handle that. An exception that
 * reached Deno would be lost at the next callback, or abort the process.
 */
export function requireStack(): void {
  Reflect.apply(Object, null, filler ??= new Array(8192).fill(0));
}
