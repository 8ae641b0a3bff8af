package holdfast;

import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.atomic.AtomicLong;

/** Keeps JavaScript's memory alive for as long as Java has a buffer over it, or a view of one. */
final class Shares {
  private static final Cleaner CLEANER = Cleaner.create(new Threads("holdfast-shares"));

  /** Java's collector cannot see this memory, so it is run each time that so much more is held. */
  private static final long STEP = 128 << 20;

  private static final AtomicLong UNCOLLECTED = new AtomicLong();

  private Shares() {}

  /** {@code size} is that of all the memory that {@code owner} has. */
  static ByteBuffer keep(ByteBuffer buffer, JsObject owner, long size, boolean nativeOrder) {
    CLEANER.register(buffer, new Keeper(owner));
    if (UNCOLLECTED.addAndGet(size) > STEP) {
      UNCOLLECTED.set(0);
      System.gc();
    }
    return nativeOrder ? buffer.order(ByteOrder.nativeOrder()) : buffer;
  }

  private static final class Keeper implements Runnable {
    private final JsObject owner;

    Keeper(JsObject owner) {
      this.owner = owner;
    }

    @Override
    public void run() {
      Reference.reachabilityFence(owner);
    }
  }
}
