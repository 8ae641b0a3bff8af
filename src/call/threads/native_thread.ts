import { Site } from "../../errors/site.ts";
import { checkDeno } from "../../platform/deno_version.ts";
import { loadThunks, thunksUnavailable } from "../../platform/thunks/load.ts";
import { hasKey } from "../../types/keys.ts";
import { CallQueue } from "./call_queue.ts";

const ACTION = "start a thread";
const DEFAULT_STACK_SIZE = 8 << 20;
const LARGEST_STACK_SIZE = 2 ** 31;

/** Stack sizes are rounded up to a multiple of this, which every system accepts. */
const STACK_STEP = 128 << 10;

const dropped = new FinalizationRegistry((queue: CallQueue) => queue.close());

let readQueue: (thread: NativeThread) => CallQueue;

/**
 * One thread of the system. It runs the functions that have it as their flag
 * `thread`, in the order of the calls, and keeps the process alive only while
 * one is pending.
 *
 * It sleeps when idle, and also ends when it and its functions have been collected.
 * When its script or Worker ends, it finishes the call that it is in and starts no
 * other. While Deno's threads are all busy, a result can arrive 0.2 seconds late.
 *
 * @example
 * ```ts
 * import { dlopen, NativeThread } from "@holdfast/ffi";
 *
 * using thread = new NativeThread();
 * using libc = dlopen("c", { abs: { prototype: "int abs(int)", thread } });
 * console.log(await libc.symbols.abs(-7)); // 7
 * ```
 */
export class NativeThread implements Disposable {
  readonly #queue: CallQueue;

  static {
    readQueue = (thread) => thread.#queue;
  }

  /** Starts the thread. `stackSize` is in bytes, and 8 MiB by default. */
  constructor(options: { readonly stackSize?: number } = {}) {
    checkDeno();
    const stackSize = checkedStackSize(options);
    if (loadThunks() === undefined) {
      throw new TypeError(
        `Cannot ${ACTION}: ${thunksUnavailable()}; give nonblocking: true in place of thread`,
      );
    }
    this.#queue = new CallQueue(stackSize);
    dropped.register(this, this.#queue);
  }

  /** Refuses new calls. The thread ends when those that are pending have finished. */
  [Symbol.dispose](): void {
    this.#queue.close();
  }
}

/** The queue of `thread`, which is not part of its public interface. */
export function queueOf(thread: NativeThread): CallQueue {
  return readQueue(thread);
}

function checkedStackSize(options: unknown): number {
  if (typeof options !== "object" || options === null) {
    throw new Site(ACTION, "the options").mismatch(options, "an object");
  }
  for (const key of Object.keys(options)) {
    if (key === "stackSize") continue;
    throw new Site(ACTION, "each key").mismatch(key, "stackSize");
  }
  const size = hasKey(options, "stackSize")
    ? Reflect.get(options, "stackSize")
    : undefined;
  if (size === undefined) return DEFAULT_STACK_SIZE;
  const site = new Site(ACTION, "stackSize");
  if (typeof size !== "number") throw site.mismatch(size, "a number of bytes");
  if (!Number.isInteger(size) || size < 1 || size > LARGEST_STACK_SIZE) {
    throw new RangeError(
      site.message(
        `must be an integer from 1 to ${LARGEST_STACK_SIZE}, not ${size}`,
      ),
    );
  }
  return Math.ceil(size / STACK_STEP) * STACK_STEP;
}
