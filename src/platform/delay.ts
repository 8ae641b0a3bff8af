/**
 * A delay that does not use `setTimeout`. Tests replace that with fakes, and the first
 * read of it runs waiting microtasks.
 *
 * @module
 */

import { isOlder } from "./deno_version.ts";

/** From this version on, Deno wakes its event loop for `Atomics.waitAsync`. */
const FIRST_TO_WAKE = "2.9.0";

let neverNotified: Int32Array<SharedArrayBuffer> | undefined;

/** Runs `action` after a delay. This does not keep the process alive, nor trip a test's sanitizers. */
export function afterDelay(milliseconds: number, action: () => void): void {
  neverNotified ??= new Int32Array(new SharedArrayBuffer(4));
  const { value } = Atomics.waitAsync(neverNotified, 0, 0, milliseconds);
  Promise.resolve(value).then(action);
  // The signal is not used: its timer makes the event loop turn.
  if (isOlder(Deno.version.deno, FIRST_TO_WAKE)) {
    AbortSignal.timeout(milliseconds + 5);
  }
}
