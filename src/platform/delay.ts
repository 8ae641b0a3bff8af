/**
 * A delay that does not use `setTimeout`. Tests replace that with fakes, and the first
 * read of it runs waiting microtasks.
 *
 * @module
 */

/** Deno 2.9 wakes its event loop for `Atomics.waitAsync`. Older ones may sleep on. */
const OLDER_DENO = /^2\.[5-8]\./;

let neverNotified: Int32Array<SharedArrayBuffer> | undefined;

/** Runs `action` after a delay. This does not keep the process alive, nor trip a test's sanitizers. */
export function afterDelay(milliseconds: number, action: () => void): void {
  neverNotified ??= new Int32Array(new SharedArrayBuffer(4));
  const { value } = Atomics.waitAsync(neverNotified, 0, 0, milliseconds);
  Promise.resolve(value).then(action);
  // The signal is not used: its timer makes the event loop turn.
  if (OLDER_DENO.test(Deno.version.deno)) AbortSignal.timeout(milliseconds + 5);
}
