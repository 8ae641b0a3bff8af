package holdfast;

import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** The queue of what other threads want done on a session's JavaScript thread. */
final class HandOver {
  /** How long one turn may keep the event loop from timers and I/O. */
  private static final long TURN_NANOS = TimeUnit.MILLISECONDS.toNanos(4);

  /** A thread that was just answered often asks again at once, which saves waking JavaScript. */
  private static final long LINGER_NANOS = TimeUnit.MICROSECONDS.toNanos(100);

  final StallWatch watch;

  private final Session session;
  private final Queue<Task> queue = new ConcurrentLinkedQueue<>();

  /** The calls whose handlers returned a promise, by ticket. */
  private final Map<Integer, Callback> deferred = new HashMap<>();

  /** False for a Worker, which polls: its callback can vanish under a thread that calls it. */
  private final boolean wakes;

  private volatile Thread doorbell;
  private volatile boolean rung;
  private volatile boolean muted;

  interface Task {
    /** Runs on the JavaScript thread. Returns whether a thread was waiting for it. */
    boolean serve();
  }

  HandOver(Session session, boolean wakes) {
    this.session = session;
    this.wakes = wakes;
    watch = new StallWatch(session.thread);
  }

  void post(Task task) {
    if (!session.isOpen()) return;
    queue.add(task);
    ring();
  }

  /** Has JavaScript call {@link #serve} soon. Never waits. */
  void ring() {
    if (!wakes || rung) return;
    rung = true;
    if (doorbell == null) startDoorbell();
    LockSupport.unpark(doorbell);
  }

  /** Runs one turn's tasks, or {@code all} that are queued now. Returns whether there were any. */
  boolean serve(boolean all) {
    long start = System.nanoTime();
    int left = all ? queue.size() : Integer.MAX_VALUE;
    boolean served = false;
    boolean awaited = false;
    try {
      for (Task task; left-- > 0 && (task = next(awaited)) != null; ) {
        watch.noteProgress();
        served = true;
        awaited = task.serve();
        if (!all && System.nanoTime() - start > TURN_NANOS) break;
      }
    } finally {
      if (!queue.isEmpty()) ring();
    }
    return served;
  }

  void defer(int ticket, Callback callback) {
    deferred.put(ticket, callback);
  }

  void settle(int ticket, int outcome, Object value) {
    deferred.remove(ticket).finish(new Reply(outcome, value));
  }

  /** Stops waking JavaScript, or starts again. */
  void mute(boolean mute) {
    muted = mute;
    LockSupport.unpark(doorbell);
  }

  void close() {
    queue.clear();
    LockSupport.unpark(doorbell);
  }

  private Task next(boolean linger) {
    Task task = queue.poll();
    if (task != null || !linger) return task;
    long start = System.nanoTime();
    while ((task = queue.poll()) == null && System.nanoTime() - start < LINGER_NANOS) {
      Thread.yield();
    }
    return task;
  }

  private synchronized void startDoorbell() {
    if (doorbell != null) return;
    Thread thread = new Threads("holdfast-doorbell").newThread(new Doorbell());
    doorbell = thread;
    thread.start();
  }

  /** Deno blocks a thread that calls back until the event loop turns, so only this one does. */
  private final class Doorbell implements Runnable {
    @Override
    public void run() {
      while (session.isOpen()) {
        if (rung && !muted) {
          rung = false;
          session.link.applyAsInt(Protocol.WAKE);
        } else {
          LockSupport.park(this);
          Thread.interrupted();
        }
      }
    }
  }
}
