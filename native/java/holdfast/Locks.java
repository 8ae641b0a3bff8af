package holdfast;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;

/** Asks the JVM who holds the lock that a thread waits for. */
final class Locks {
  /** Ends the search in a deadlock among other threads. */
  private static final int MAX_CHAIN = 16;

  private Locks() {}

  /** Whether {@code thread} cannot go on until this one releases a monitor or an exclusive lock. */
  @SuppressWarnings("deprecation") // Java 11 has no Thread.threadId.
  static boolean holdsUp(Thread thread) {
    if (!waitsWithoutLimit(thread.getState())) return false;
    try {
      long id = thread.getId();
      for (int i = 0; i < MAX_CHAIN && id > 0; i++) {
        ThreadInfo info = ManagementFactory.getThreadMXBean().getThreadInfo(id);
        if (info == null || !waitsWithoutLimit(info.getThreadState())) break;
        id = info.getLockOwnerId();
        if (id == Thread.currentThread().getId()) return true;
      }
    } catch (NoClassDefFoundError e) {
      // A runtime that was linked without java.management cannot tell.
    }
    return false;
  }

  private static boolean waitsWithoutLimit(Thread.State state) {
    return state == Thread.State.BLOCKED || state == Thread.State.WAITING;
  }
}
