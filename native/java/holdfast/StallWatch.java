package holdfast;

import java.util.Arrays;
import java.util.concurrent.TimeUnit;

/**
 * Tells when the JavaScript thread seems stuck inside Java, where it can serve no other thread. The
 * JVM does not say whom a thread waits for, so this goes by time.
 */
final class StallWatch {
  /** The system property with the milliseconds that the thread may spend waiting for another. */
  private static final String TIMEOUT = "holdfast.callbackTimeout";

  private static final long DEFAULT_TIMEOUT = 2000;

  /** Computing, sleeping and reading usually end by themselves, so they get this much longer. */
  private static final int BUSY_FACTOR = 5;

  /** After a longer pause between two looks, the earlier ones say nothing. */
  private static final long MAX_GAP = 500;

  private final Thread thread;
  private volatile int progress;
  private int seenProgress;
  private StackTraceElement[] seenStack;
  private long lastLook;
  private long inJavaSince;
  private long waitingSince;

  StallWatch(Thread thread) {
    this.thread = thread;
  }

  /** Called by the JavaScript thread alone. */
  void noteProgress() {
    progress++;
  }

  /** Takes a look, and names the method that the thread has been in for too long; else null. */
  synchronized String blocker() {
    long now = TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    StackTraceElement[] stack = thread.getStackTrace();
    boolean inJava = stack.length > 0 && !stack[0].getClassName().equals("holdfast.Link");
    if (!inJava || seenStack == null || progress != seenProgress || now - lastLook > MAX_GAP) {
      inJavaSince = waitingSince = now;
    } else if (!isWaiting(stack) || !Arrays.equals(stack, seenStack)) {
      waitingSince = now;
    }
    seenProgress = progress;
    seenStack = inJava ? stack : null;
    lastLook = now;
    long timeout = Math.max(1, Long.getLong(TIMEOUT, DEFAULT_TIMEOUT));
    boolean stuck = now - waitingSince >= timeout || (now - inJavaSince) / BUSY_FACTOR >= timeout;
    return stuck ? calledMethod(stack) : null;
  }

  private boolean isWaiting(StackTraceElement[] stack) {
    return thread.getState() != Thread.State.RUNNABLE
        && !stack[0].getMethodName().startsWith("sleep");
  }

  /** The method that JavaScript called: the last frame before Holdfast's own and reflection's. */
  static String calledMethod(StackTraceElement[] stack) {
    StackTraceElement called = stack[0];
    for (StackTraceElement frame : stack) {
      String type = frame.getClassName();
      if (type.equals("holdfast.Candidate") || type.equals("holdfast.Link")) break;
      if (!type.contains(".reflect.") && !type.startsWith("java.lang.invoke.")) called = frame;
    }
    return called.getClassName() + "." + called.getMethodName();
  }
}
