package holdfast;

import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;

/** The use of parts of Java's memory, in bytes; zero where the JVM cannot tell. Slow to load. */
final class Pools {
  private static MemoryPoolMXBean eden;
  private static BufferPoolMXBean buffers;

  static {
    try {
      for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
        if (pool.getName().contains("Eden")) eden = pool;
      }
      for (BufferPoolMXBean pool : ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class)) {
        if (pool.getName().equals("direct")) buffers = pool;
      }
    } catch (LinkageError | OutOfMemoryError e) {
      // The runtime was linked without java.management, or has no room for it.
    }
  }

  private Pools() {}

  /** The objects that have met no collection yet. */
  static long young() {
    return eden == null ? 0 : eden.getUsage().getUsed();
  }

  static long direct() {
    return buffers == null ? 0 : buffers.getMemoryUsed();
  }
}
