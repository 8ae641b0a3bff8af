/**
 * A library's constructors and destructors may change the thread's floating-point
 * mode, which JS shares. One that was linked with `-ffast-math` makes every
 * subnormal number zero.
 *
 * @module
 */

import { system } from "./system.ts";
import { rareSystemFunctions } from "./system_function.ts";

/** More than any system's `fenv_t` needs. The largest, on x86-64 Linux, has 4 words. */
const FENV_WORDS = 8;

const OF_FENV = { parameters: ["buffer"], result: "i32" } as const;
const fenv = rareSystemFunctions(
  { fegetenv: OF_FENV, fesetenv: OF_FENV },
  system.mathLibrary,
);

/** Runs `action`, and then restores the mode. That needs an unrestricted `--allow-ffi`. */
export function keepingFloatMode<T>(action: () => T): T {
  const functions = fenv(), saved = new BigUint64Array(FENV_WORDS);
  if (functions?.fegetenv(saved) !== 0) return action();
  try {
    return action();
  } finally {
    functions.fesetenv(saved);
  }
}
