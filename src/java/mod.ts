/**
 * Runs a Java virtual machine in this process, calls it, and lets it call back.
 *
 * @example
 * ```ts
 * import { startJvm } from "@holdfast/ffi/java";
 *
 * const ArrayList = startJvm().findClass("java.util.ArrayList");
 * using list = new ArrayList(["pear", "fig"]);
 * list.sort((a: string, b: string) => a.length - b.length);
 * console.log([...list]); // [ "fig", "pear" ]
 * ```
 *
 * @module
 */

export type {
  CallbackRegistry,
  JavaArgument,
  JavaAsync,
  JavaFunction,
  JavaValue,
  JvmOptions,
} from "./api.ts";
export { JavaError } from "./java_error.ts";
export { startJvm } from "./start.ts";
export type { Jvm } from "./typed_api.ts";
export { writeSupportJar } from "./vm/support_jar.ts";
