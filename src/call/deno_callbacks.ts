/**
 * Notices that a value of Deno's type `"pointer"` may be a `Deno.UnsafeCallback`.
 * Calls must then be ready for C to run JS (see isolate.ts), which slows them all.
 * Most such values are data, so we first ask whether the program has any callback.
 *
 * @module
 */

import type { Code } from "../codegen/code.ts";
import { blocking, expectCallbacks } from "../lifetime/calls.ts";
import { denoInternals } from "../platform/deno_internals.ts";

/** Asking takes microseconds, so each parameter or field asks only this many times. */
const FIRST_USES = 8;

/** Adds the line that looks for callbacks during the first uses of one `"pointer"`. */
export function emitCallbackWatch(code: Code): void {
  const watch = code.constant({ usesLeft: FIRST_USES }, "watch");
  code.line(`if (${watch}.usesLeft !== 0) ${code.call(lookOnce, watch)};`);
}

function lookOnce(watch: { usesLeft: number }): void {
  watch.usesLeft--;
  if (!blocking.reentrant && mayHaveDenoCallback()) expectCallbacks();
}

function mayHaveDenoCallback(): boolean {
  const resources = denoInternals()?.core?.resources?.();
  return resources === undefined ||
    Object.values(resources).includes("unsafecallback");
}
