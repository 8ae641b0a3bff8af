/**
 * Keeps the bytes of calls allocated when a JS reference cannot: after a buffer is
 * transferred, and after the script or Worker has ended.
 *
 * Only a nonblocking call of Deno's can do that. A hold is such a call, which is given
 * the buffers and sleeps. It takes a thread of Deno's pool, so calls share holds: a new
 * hold replaces the recent ones, unless they are much larger. Their number therefore
 * grows with the logarithm of the number of buffers.
 *
 * @module
 */

import { loadThreads, sleepInPool } from "../../platform/thunks/threads.ts";

/** A hold is replaced only by one that is at least this fraction of its size. */
const SMALLEST_REPLACEMENT = 1 / 8;

/** The buffers are passed as arguments, so there must be room for them on the stack. */
const MOST_BUFFERS = 16_384;

/** One buffer, how many calls need it, and the hold that keeps it. */
interface Entry {
  readonly buffer: ArrayBufferLike;
  readonly view: DataView;
  users: number;
  hold: Hold | undefined;
}

interface Hold {
  readonly handle: Deno.PointerObject;
  readonly entries: readonly Entry[];
  /** How many of the entries still have users. */
  size: number;
}

/** What a call gives back to {@linkcode Holds.release} when it has finished. */
export type Claim = readonly Entry[];

/** The holds of one runtime. */
export class Holds {
  readonly #native = loadThreads();
  readonly #group: Deno.PointerObject;
  readonly #onSleep: (sleep: Promise<void>) => void;
  readonly #entries = new Map<ArrayBufferLike, Entry>();
  /** Oldest first. */
  readonly #holds: Hold[] = [];
  #unheld: Entry[] = [];

  /** `onSleep` is told of each nonblocking call that is started. */
  constructor(
    group: Deno.PointerObject,
    onSleep: (sleep: Promise<void>) => void,
  ) {
    this.#group = group;
    this.#onSleep = onSleep;
  }

  /** Asks for the bytes of `views` to be held, from the next {@linkcode start} on. */
  claim(views: readonly DataView[]): Claim {
    return views.map((view) => {
      const { buffer } = view;
      let entry = this.#entries.get(buffer);
      if (entry === undefined) {
        entry = { buffer, view, users: 0, hold: undefined };
        this.#entries.set(buffer, entry);
        this.#unheld.push(entry);
      }
      entry.users++;
      return entry;
    });
  }

  /** Holds all that has been claimed. */
  start(): void {
    if (this.#unheld.length === 0) return;
    const entries = this.#unheld.filter(isUsed);
    this.#unheld = [];
    for (let i = 0; i < entries.length; i += MOST_BUFFERS) {
      this.#hold(entries.slice(i, i + MOST_BUFFERS));
    }
  }

  /** Ends each hold that no other call needs. */
  release(claim: Claim): void {
    for (const entry of claim) {
      if (--entry.users > 0) continue;
      this.#entries.delete(entry.buffer);
      const { hold } = entry;
      if (hold !== undefined && --hold.size === 0) this.#end(hold);
    }
  }

  #hold(entries: Entry[]): void {
    const replaced: Hold[] = [];
    for (const old of this.#holds.toReversed()) {
      if (entries.length < old.size * SMALLEST_REPLACEMENT) break;
      if (entries.length + old.size > MOST_BUFFERS) break;
      const used = old.entries.filter(isUsed);
      // After a transfer, only the hold that already has the bytes can keep them.
      if (used.some(isDetached)) continue;
      entries = entries.concat(used);
      replaced.push(old);
    }
    const handle = this.#native.holdfast_hold_open(this.#group);
    if (handle === null) {
      throw new RangeError("Cannot call on a thread: there is no memory left");
    }
    const views = entries.map(({ view }) => view);
    this.#onSleep(sleepInPool("holdfast_hold_wait", handle, views));
    const hold: Hold = { handle, entries, size: entries.length };
    for (const entry of entries) entry.hold = hold;
    this.#holds.push(hold);
    // Only now, so that the bytes are held without a gap.
    for (const old of replaced) this.#end(old);
  }

  #end(hold: Hold): void {
    this.#holds.splice(this.#holds.lastIndexOf(hold), 1);
    this.#native.holdfast_hold_release(hold.handle);
  }
}

function isUsed(entry: Entry): boolean {
  return entry.users > 0;
}

function isDetached({ buffer }: Entry): boolean {
  return (buffer as ArrayBuffer).detached;
}
