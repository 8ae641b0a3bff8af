import { checkDeno } from "../platform/deno_version.ts";
import type { JvmOptions } from "./api.ts";
import { connect } from "./bridge.ts";
import { createJvm } from "./jvm.ts";
import type { Jvm } from "./typed_api.ts";
import { getProperty } from "./vm/properties.ts";
import {
  checkCompatible,
  checkSettings,
  SETTINGS_PROPERTY,
} from "./vm/settings.ts";
import { Vm } from "./vm/vm.ts";

let vm: Vm | undefined;
let jvm: Jvm | undefined;

/**
 * Starts the process's one JVM, or returns it if it is running. A later call,
 * here or in a Worker, may repeat the first one's options but not add to them.
 *
 * With `javaHome` this needs only `--allow-ffi`. Without, it also needs
 * `--allow-env`, and `--allow-read` to follow the `java` on the PATH.
 *
 * On macOS it then tries `Library/Java/JavaVirtualMachines` and Homebrew's
 * `openjdk`, which need neither. On Windows the JVM reads the class path and the
 * options in the system's code page, so a character outside that is a TypeError.
 *
 * Holdfast adds `-Xrs`, which leaves Ctrl-C to Deno, and raises `-Xss` to at least 8
 * MB, without which deep recursion in JS crashes the process. That holds for a size
 * in `_JAVA_OPTIONS` too; one in `JAVA_TOOL_OPTIONS` is overridden.
 *
 * @example
 * ```ts
 * import { startJvm } from "@holdfast/ffi/java";
 *
 * const jvm = startJvm();
 * console.log(jvm.findClass("java.lang.Math").floorMod(-1, 5)); // 4
 * ```
 */
export function startJvm(options?: JvmOptions): Jvm;
/** The same JVM, typed by the `Classes` of a module from `holdfast javagen`. */
export function startJvm<Classes>(options?: JvmOptions): Jvm<Classes>;
export function startJvm(options: JvmOptions = {}): Jvm {
  checkDeno();
  const settings = checkSettings(options);
  if (vm === undefined) vm = new Vm(settings);
  else vm.checkHome(settings.javaHome);
  checkCompatible(settings, getProperty(vm.jni, SETTINGS_PROPERTY));
  return jvm ??= createJvm(connect(vm.jni));
}
