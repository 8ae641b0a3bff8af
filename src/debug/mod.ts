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
import { guardMemory } from "./guards.ts";
import { watchLeaks } from "./leaks.ts";
import { watchTextLengths } from "./text_lengths.ts";
import { prepareTracing } from "./trace.ts";

export { trace } from "./trace.ts";

watchCalls();
reportCrashes();
guardMemory();
watchLeaks();
watchTextLengths();
prepareTracing();
