/**
 * Whether a closed library may be unloaded. Its `Lifetime` has waited for the
 * calls; this is about code that runs outside any call.
 *
 * 1. An open library holds a reference of ours, which only `close` drops. Deno
 *    drops its own when a script or Worker ends, whatever is running.
 * 2. The reference is kept for good, and with it the library's dependencies, if
 *    - one of them can start threads, and a thread has appeared since just before
 *      the library was opened, or that one is older and may have had threads;
 *    - a pthread key has its destructor in one of them (glibc itself keeps a
 *      library whose C++ `thread_local` destructors are pending);
 *    - a callback showed threads at work while the library was open;
 *    - or the system does not tell.
 * 3. Each opening answers for its own span, so Workers share no state: a thread is
 *    new to the opening under which it began.
 * 4. A copy that stays never stands in for a rebuilt file: see `currentName`.
 *
 * @module
 */

import { inspectModules, listThreads } from "../platform/glibc.ts";
import type { LoadedModule } from "../platform/loader.ts";

let threadSigns = 0;
let threadSafeCallbacks = 0;

/** Records a thread-safe callback's start (1) or end (-1), or a call back outside any call. */
export function noteThreads(change: 1 | 0 | -1 = 0): void {
  threadSigns++;
  threadSafeCallbacks += change;
}

/** Begins before a library is loaded, since its constructors may start threads. */
export class ThreadWatch {
  readonly #threads = listThreads();
  readonly #signs = threadSigns;

  /** Whether nothing can run the code of `library` or its dependencies any more. */
  allowsUnloading(library: LoadedModule): boolean {
    if (threadSafeCallbacks > 0 || threadSigns !== this.#signs) return false;
    return inspectModules(library)?.every((module) =>
      !module.hasDestructors &&
      !(module.startsThreads && (module.older || this.#mayHaveNewThread()))
    ) ?? false;
  }

  #mayHaveNewThread(): boolean {
    const now = listThreads(), before = new Set(this.#threads);
    return now.length === 0 || now.some((thread) => !before.has(thread));
  }
}
