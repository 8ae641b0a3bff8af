/**
 * Notices that a value of Deno's type `"pointer"` may be a `Deno.UnsafeCallback`.
 * Calls must then be ready for C to run JS (see isolate.ts), which slows them all.
 * Most such values are data, so we first ask whether the program has any callback.
 *
 * @module
 */

import { blocking, expectCallbacks } from "../lifetime/calls.ts";
import { denoInternals } from "../platform/deno_internals.ts";

/** Asking takes microseconds, so each parameter or field asks only this many times. */
const FIRST_USES = 8;

/** Looks for callbacks during the first uses of one `"pointer"`. */
export class CallbackWatch {
  usesLeft: number = FIRST_USES;

  look(): void {
    this.usesLeft--;
    if (!blocking.reentrant && mayHaveDenoCallback()) expectCallbacks();
  }
}

function mayHaveDenoCallback(): boolean {
  const resources = denoInternals()?.core?.resources?.();
  return resources === undefined ||
    Object.values(resources).includes("unsafecallback");
}
