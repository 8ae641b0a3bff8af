import { isWorker } from "../../platform/thunks/sentinel.ts";
import type { Exports } from "../messages/exports.ts";
import type { Services } from "../messages/services.ts";

/** The longest pause of an idle Worker between two looks at its queue, in milliseconds. */
const MAX_POLL_DELAY = 16;

const FOREVER = 2 ** 30;

/** Serves Java's other threads from this thread's event loop, and decides when that may end. */
export class EventLoop {
  readonly #services: Services;
  readonly #exports: Exports;
  #listening = false;
  #holds = 0;
  #keeper: ReturnType<typeof setInterval> | undefined;

  constructor(services: Services, exports: Exports) {
    this.#services = services;
    this.#exports = exports;
  }

  /** Runs what other threads have queued, and returns whether there was anything. */
  serve(all = false): boolean {
    const served = this.#services.serve(all);
    this.#exports.sweep();
    return served;
  }

  /** Keeps the process alive until `promise` settles. */
  async holdFor<T>(promise: Promise<T>): Promise<T> {
    if (this.#holds++ === 0) this.#keeper = setInterval(() => {}, FOREVER);
    try {
      return await promise;
    } finally {
      if (--this.#holds === 0) clearInterval(this.#keeper);
    }
  }

  /** Called whenever Java is given something to call. It makes no call to Java. */
  listen(): void {
    if (this.#listening) return;
    this.#listening = true;
    if (isWorker()) this.#poll(0);
    else this.#watchMainThread();
  }

  /**
   * Terminating a Worker frees its callbacks without warning, so no other thread
   * may call one to wake it.
   */
  #poll(delay: number): void {
    Deno.unrefTimer(setTimeout(() => {
      let served = true;
      try {
        served = this.serve();
      } finally {
        this.#poll(served ? 0 : Math.min(delay + 1, MAX_POLL_DELAY));
      }
    }, delay));
  }

  #watchMainThread(): void {
    // A top-level await may be waiting for a Java thread, which Deno cannot know.
    // Importing the main module loads nothing, and settles when the script ends.
    const main = Deno.mainModule;
    // An npm: specifier would name the package's exports, not its command.
    if (!main.startsWith("npm:")) this.holdFor(import(main)).catch(() => {});

    // Deliver the last notifications, and give what they start one chance to finish.
    let extended = false;
    addEventListener("beforeunload", (event) => {
      if (!this.serve(true) || extended) return;
      extended = true;
      event.preventDefault();
    });
    addEventListener("unload", () => this.#services.close());

    // An uncaught error frees this thread's callbacks without an unload event.
    const muteUnlessHandled = (): void => {
      this.#services.mute(true);
      setTimeout(() => this.#services.mute(false));
    };
    addEventListener("error", muteUnlessHandled);
    addEventListener("unhandledrejection", muteUnlessHandled);
  }
}
