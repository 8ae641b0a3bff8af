/**
 * Where the user's code is, without the frames of Holdfast and Deno.
 *
 * @module
 */

/** Enough to get past our own frames, and to show a few of the user's. */
const FRAME_LIMIT = 24;

const OWN_FILES = findOwnFiles(import.meta.url);
const DENO_OR_GENERATED = /^(ext:|node:|deno:|data:holdfast,)/;

/** What the URLs of our modules start with, in a checkout or in the bundle. */
function findOwnFiles(url: string): string[] {
  const source = url.match(/^(.*\/src\/)debug\/stack\.ts$/);
  if (source !== null) return [source[1]];
  const folder = url.replace(/(parts\/)?[^/]*$/, "");
  return ["parts/", "mod.js", "debug.js", "java.js", "cc.js"]
    .map((name) => folder + name);
}

/** The `file:line:column` in a frame such as `main (file:///app.js:4:3)`. */
export function locationOf(frame: string): string {
  return frame.match(/\((.*)\)$/)?.[1] ?? frame.replace(/^async /, "");
}

function isUsers(frame: string): boolean {
  // Generated code is placed at the code that compiled it.
  const location = locationOf(frame).replace(/^(eval at \S+ \()+/, "");
  return /:\d+:\d+$/.test(location) && !DENO_OR_GENERATED.test(location) &&
    !OWN_FILES.some((start) => location.startsWith(start));
}

/** The user's frames in the text of a stack, innermost first and without their `at`. */
export function userFramesIn(stack: string): string[] {
  return Array.from(stack.matchAll(/^\s+at (.*)$/gm), ([, frame]) => frame)
    .filter(isUsers);
}

/** The user's frames at this moment, innermost first. */
export function userFrames(): readonly string[] {
  const place = new Place(200);
  return place.frames;
}

/** The places whose stacks have not been turned into text yet. */
const unread = new Set<Place>();
let readingIsScheduled = false;

function readAll(): void {
  readingIsScheduled = false;
  for (const place of unread) place.frames;
}

/**
 * The stack at the moment when this was made.
 *
 * Turning a stack into text is slow, so that waits. Until then the stack keeps the
 * user's functions and all that they refer to from being collected, so it waits only
 * for the next microtask, and no finalizer can run before that.
 */
export class Place {
  #captured: { stack?: unknown } | undefined = {};
  #frames: readonly string[] = [];

  constructor(limit: number = FRAME_LIMIT) {
    const usual = Error.stackTraceLimit;
    // Unlike an assignment, this does not throw if the program has frozen `Error`.
    Reflect.set(Error, "stackTraceLimit", limit);
    Error.captureStackTrace(this.#captured!, Place);
    Reflect.set(Error, "stackTraceLimit", usual);
    unread.add(this);
    if (!readingIsScheduled) queueMicrotask(readAll);
    readingIsScheduled = true;
  }

  /** The user's frames, innermost first. */
  get frames(): readonly string[] {
    if (this.#captured !== undefined) {
      this.#frames = userFramesIn(String(this.#captured.stack));
      this.forget();
    }
    return this.#frames;
  }

  /** Says that nothing will ask about this place, which saves reading it. */
  forget(): void {
    this.#captured = undefined;
    unread.delete(this);
  }

  /** The user's innermost `file:line:column`. */
  toString(): string {
    const [frame] = this.frames;
    return frame === undefined ? "an unknown place" : locationOf(frame);
  }
}
