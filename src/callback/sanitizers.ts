/**
 * `deno test` reports what a test opens and does not close. The dispatcher can
 * never be closed, so there it is opened before the first test.
 *
 * @module
 */

import { isUnderTest } from "../platform/leak_check.ts";
import { loadCallbackThunks } from "../platform/thunks/load.ts";
import { hasFullAccess } from "../platform/system_function.ts";
import { dispatcher } from "./dispatch.ts";

/** Under `deno test`, has the dispatcher opened ahead of the tests. */
export function openBeforeTests(): void {
  if (!isUnderTest()) return;
  Deno.test.beforeAll?.(() => {
    if (!hasFullAccess() || loadCallbackThunks() === undefined) return;
    const { native } = dispatcher();
    // The first reference starts an operation that never ends.
    native.ref();
    native.unref();
  });
}
