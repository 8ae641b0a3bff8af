package holdfast;

/** Watches Java's memory for one JavaScript thread, whose collector cannot see it. */
final class Heap {
  // Needs, as in src/java/objects/collector.ts.
  private static final int NONE = 0;
  private static final int SOON = 1;
  private static final int NOW = 2;

  private static final Runtime RUNTIME = Runtime.getRuntime();
  private static final long LIMIT = RUNTIME.maxMemory();

  /** However large the heap may grow, no more than this is left to lie about. */
  private static final long LARGEST_STEP = 256 << 20;

  /** At least half of one of G1's regions, or letting go of it would free none. */
  private static final int RESERVE_SIZE = (int) Math.min(Math.max(LIMIT >> 11, 1 << 19), 1 << 24);

  /** Given up when the heap is full, to leave room for saying so. */
  private static volatile byte[] reserve = new byte[RESERVE_SIZE];

  static {
    // The first run resolves classes, which takes memory.
    makeRoomIfFull(new Error());
  }

  /** Whether JavaScript has been given a buffer whose memory is outside the heap. */
  boolean hasDirectBuffers;

  private long lastUsed = used();

  /** The growth since JavaScript was last asked to collect. */
  private long growth;

  /** The least memory kept since JavaScript last had to collect at once. */
  private long leastKept = lastUsed;

  /** The fewest handles in use since JavaScript last collected. */
  private int fewestHandles;

  /** Whether it was lately. */
  static boolean isFull() {
    return reserve == null;
  }

  /** Allocates nothing. */
  static void makeRoomIfFull(Throwable thrown) {
    for (int i = 0; thrown != null && i < Failures.MAX_CAUSES; i++, thrown = thrown.getCause()) {
      if (thrown instanceof OutOfMemoryError) reserve = null;
    }
  }

  /** How much JavaScript should collect, given whether it has since the last call. */
  int need(boolean collected, int handles) {
    long used = used();
    growth += Math.max(0, used - lastUsed);
    lastUsed = used;
    leastKept = Math.min(leastKept, used);
    fewestHandles = collected ? handles : Math.min(fewestHandles, handles);
    if (reserve == null && LIMIT - used > 8L * RESERVE_SIZE) reserve = new byte[RESERVE_SIZE];
    // A program that disposes what it gets has nothing to collect.
    if (handles == fewestHandles) return NONE;
    if (growth < Math.min(roomBeside(leastKept) / 8, LARGEST_STEP)) return NONE;
    growth = 0;
    // What is young is mostly Java's own garbage, and no reason to stop JavaScript.
    long kept = used - Pools.young();
    boolean urgent = kept - leastKept > roomBeside(kept) / (kept > LIMIT / 3 ? 8 : 4);
    if (urgent || kept < leastKept) leastKept = kept;
    return urgent ? NOW : SOON;
  }

  private static long roomBeside(long kept) {
    return Math.max(LIMIT - kept, LIMIT / 8);
  }

  /** Direct buffers have a limit of their own, which by default is as high as the heap's. */
  private long used() {
    return RUNTIME.totalMemory() - RUNTIME.freeMemory() + (hasDirectBuffers ? Pools.direct() : 0);
  }
}
