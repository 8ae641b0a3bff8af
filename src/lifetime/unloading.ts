/**
 * Whether a closed library may be unloaded. Its `Lifetime` has waited for the
 * calls; this is about code that runs outside any call.
 *
 * 1. An open library holds a reference of ours, which only `close` drops. Deno
 *    drops its own when a script or Worker ends, whatever is running.
 * 2. The reference is kept for good, and with it the library's dependencies, if
 *    - one of them can start threads, and a thread has appeared since just before
 *      the library was opened, or that one is older and may have had threads;
 *    - one of them may have left a thread-local key's destructor, or work in the
 *      system's pool of threads (the loaders see to C++'s `thread_local`);
 *    - a callback showed threads at work while the library was open;
 *    - or the system does not tell. Where it may not be asked, only a file that
 *      imports nothing of the kind, and needs only the C runtime, is unloaded.
 * 3. Each opening answers for its own span, so Workers share no state: a thread is
 *    new to the opening under which it began.
 * 4. A copy that stays never stands in for a rebuilt file on Linux: see
 *    src/platform/linux/rebuilt.ts.
 *
 * @module
 */

import type { LoadedModule } from "../platform/api.ts";
import { system } from "../platform/system.ts";

/** A larger file is not worth reading: it will hardly need only the C runtime. */
const MAX_FILE_SIZE = 1 << 22;
const LIBRARY_NAME =
  /(?:\.(?:so[.\d]*|dylib|dll|drv)\0|\.framework\/)(?<=([^\0/]*).)/gi;

/** The library last closed, if it could start no thread. Reopening it lists none, which is slow. */
let lastThreadless: unknown;
let threadSigns = 0;
let threadSafeCallbacks = 0;

/** Records a thread-safe callback's start (1) or end (-1), or a call back outside any call. */
export function noteThreads(change: 1 | 0 | -1 = 0): void {
  threadSigns++;
  threadSafeCallbacks += change;
}

/** Begins before a library is loaded, since its constructors may start threads. */
export class ThreadWatch {
  readonly #name: unknown;
  readonly #threads: string[] | undefined;
  readonly #signs = threadSigns;
  #harmlessFile = false;

  /** `name` is what the user calls the library. The C runtime stays whatever threads there are. */
  constructor(name: unknown, isRuntime: boolean) {
    this.#name = name;
    // Should it start threads after all, every thread counts as new.
    this.#threads = isRuntime || name === lastThreadless
      ? []
      : system.listThreads();
  }

  /** Judges a library that has just been loaded by its file, if Deno may read that. */
  readFile(path: string): void {
    const { state } = Deno.permissions.querySync({ name: "read", path });
    if (state !== "granted" || !system.separator.test(path)) return;
    try {
      if (Deno.statSync(path).size > MAX_FILE_SIZE) return;
      const text = new TextDecoder("latin1").decode(Deno.readFileSync(path));
      const own = path.split(system.separator).at(-1);
      this.#harmlessFile = !system.mayOutliveCalls(text) &&
        text.matchAll(LIBRARY_NAME)
          .every(([, name]) => name === own || system.runtime.test(name));
    } catch {
      // The library stays loaded.
    }
  }

  /** Whether nothing can run the code of `library` or its dependencies any more. */
  allowsUnloading(library: LoadedModule | undefined): boolean {
    if (threadSafeCallbacks > 0 || threadSigns !== this.#signs) return false;
    if (library === undefined) return this.#harmlessFile;
    const modules = system.inspectModules(library);
    const threadless = modules?.every((module) => !module.startsThreads);
    lastThreadless = threadless ? this.#name : undefined;
    return modules?.every((module) =>
      !module.leavesCode &&
      !(module.startsThreads && this.#mayHaveThread(module.older))
    ) ?? false;
  }

  #mayHaveThread(ofAnyAge: boolean): boolean {
    const before = new Set(ofAnyAge ? [] : this.#threads);
    return system.listThreads()?.some((thread) => !before.has(thread)) ?? true;
  }
}
