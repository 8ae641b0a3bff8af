/**
 * Finds faults at the boundary with C, and says where and why on standard error.
 * Import it first in a script, a test file or a Worker.
 *
 * ```ts
 * import "@holdfast/ffi/debug";
 * ```
 *
 * @module
 */

import { watchCalls } from "./calls.ts";
import { reportCrashes } from "./crash/mod.ts";

watchCalls();
reportCrashes();
