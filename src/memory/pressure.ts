/**
 * Tells V8 of memory that it cannot see, so that it collects the owners in time. It
 * counts a buffer over C's memory as its own, even one that nothing ever reads.
 *
 * @module
 */

const STEP = 1 << 20;

/** V8 waits for about 400 MB of buffers, which is too much to leave lying about. */
const EXAGGERATION = 8;

/** One collection is all that any size can ask for. */
const HEAVIEST = 1 << 29;

/** V8 raises its threshold as it likes, so past this many bytes it is made to collect. */
const MOST_UNCOLLECTED = 256 << 20;

/** A length that an ArrayBuffer may have, and that no system can allocate. */
const IMPOSSIBLE_LENGTH = 2 ** 52;

/** The bytes that V8 has been told of since it was last seen to collect. */
let told = 0;

/** What is registered here outlasts the minor collections, which run no finalizer. */
const untilFullCollection = new FinalizationRegistry(() => told = 0);

/** The bytes that V8 has not been told of; negative after a release. */
let untold = 0;

/** Says that only a collection will free `size` more bytes. */
export function addPressure(size: number): void {
  untold += size;
  if (untold < STEP) return;
  const anywhere = Deno.UnsafePointer.create(BigInt(STEP))!;
  const weight = Math.min(untold * EXAGGERATION, HEAVIEST);
  told += untold;
  untold = 0;
  if (told > MOST_UNCOLLECTED) {
    told = 0;
    return collectNow();
  }
  untilFullCollection.register(
    Deno.UnsafePointerView.getArrayBuffer(anywhere, weight),
    undefined,
  );
}

/** Says that `size` bytes were freed, so a loop that disposes causes no collection. */
export function easePressure(size: number): void {
  untold = Math.max(untold - size, Math.min(untold, -size));
}

/** V8 takes pressure as a hint, but it always collects before it gives up on a buffer. */
export function collectNow(): void {
  try {
    new ArrayBuffer(IMPOSSIBLE_LENGTH);
  } catch {
    // As intended.
  }
}
