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

/** What is registered here outlasts the minor collections, which run no finalizer. */
const untilFullCollection = new FinalizationRegistry(() => {});

/** The bytes that V8 has not been told of; negative after a release. */
let untold = 0;

/** Says that only a collection will free `size` more bytes. */
export function addPressure(size: number): void {
  untold += size;
  if (untold < STEP) return;
  const anywhere = Deno.UnsafePointer.create(BigInt(STEP))!;
  const weight = Math.min(untold * EXAGGERATION, HEAVIEST);
  untold = 0;
  untilFullCollection.register(
    Deno.UnsafePointerView.getArrayBuffer(anywhere, weight),
    undefined,
  );
}

/** Says that `size` bytes were freed, so a loop that disposes causes no collection. */
export function easePressure(size: number): void {
  untold = Math.max(untold - size, Math.min(untold, -size));
}
