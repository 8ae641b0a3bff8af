// On Linux the JVM puts guard pages as far down the main thread's stack as -Xss
// says. If that is too near, deep recursion in JS hits them before V8's own limit.

import { c, dlopen } from "../../../mod.ts";
import { systemName } from "../../platform/system.ts";

const MIN_STACK_SIZE = 8 << 20;

/**
 * The one variable whose options override those of `JNI_CreateJavaVM`. Those of
 * JAVA_TOOL_OPTIONS come first, and only the `java` command reads JDK_JAVA_OPTIONS.
 */
const VARIABLE = "_JAVA_OPTIONS";

/** What may set the stack size, be it from a file. */
const SETS_SIZE = /Xss|ThreadStackSize|OptionsFile/;

/** The option to put after these: the size that they ask for, but no less than is safe. */
export function stackOption(options: readonly string[]): string {
  const asked = options.map(sizeIn).findLast((size) => size !== undefined);
  return `-Xss${Math.max(asked ?? 0, MIN_STACK_SIZE)}`;
}

/** Runs `create` while the environment asks for no stack that is too small. */
export function withStackSizeKept<T>(create: () => T): T {
  if (systemName !== "linux") return create();
  // Deno.env would need another permission.
  using libc = dlopen("c", {
    getenv: { parameters: [c.string], result: c.pointer },
    strlen: { parameters: [c.pointer], result: c.int },
    setenv: { parameters: [c.string, c.pointer, c.int], result: c.int },
  });
  const { getenv, strlen, setenv } = libc.symbols;
  const value = getenv(VARIABLE);
  if (value === null) return create();
  // The bytes need not be UTF-8.
  const bytes = value.cast(c.uint8).array(strlen(value)).typed.slice();
  const text = new TextDecoder().decode(bytes);
  if (!SETS_SIZE.test(text)) return create();
  const set = (suffix: string): void => {
    const end = new TextEncoder().encode(`${suffix}\0`);
    setenv(VARIABLE, Uint8Array.from([...bytes, ...end]), 1);
  };
  set(` ${stackOption(text.replace(/["']/g, "").split(/\s+/))}`);
  try {
    return create();
  } finally {
    set("");
  }
}

/** The stack size in bytes, if the option sets it. */
export function sizeIn(option: string): number | undefined {
  const match = /^-(Xss|XX:ThreadStackSize=)(\d+|0x[\da-f]+)([kmg]?)$/i
    .exec(option);
  if (match === null) return undefined;
  const [, name, digits, unit] = match;
  const power = " kmg".indexOf(unit.toLowerCase()) + (name === "Xss" ? 0 : 1);
  return Number(digits) * 1024 ** power;
}
