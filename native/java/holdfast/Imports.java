package holdfast;

import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** The JavaScript values that Java holds, watched so that JavaScript can let go of them. */
final class Imports {
  private static final ReferenceQueue<JsObject> COLLECTED = new ReferenceQueue<>();
  private static Thread collector;

  private final Session session;
  private final Map<Integer, Entry> entries = new HashMap<>();
  private final Queue<Entry> dropped = new ConcurrentLinkedQueue<>();

  Imports(Session session) {
    this.session = session;
  }

  JsObject get(int id, int arity) {
    Entry entry = entries.get(id);
    JsObject object = entry == null ? null : entry.get();
    if (object == null) {
      startCollector();
      object = new JsObject(session, id, arity);
      entries.put(id, new Entry(object));
    }
    return object;
  }

  /** The ids that Java has let go of since the last call. */
  int[] takeDropped() {
    int[] ids = new int[dropped.size()];
    int count = 0;
    for (int i = 0; i < ids.length; i++) {
      Entry entry = dropped.remove();
      // JavaScript may have sent the value again since.
      if (entries.remove(entry.id, entry)) ids[count++] = entry.id;
    }
    return Arrays.copyOf(ids, count);
  }

  private static synchronized void startCollector() {
    if (collector == null) collector = Threads.start("holdfast-collector", new Collector());
  }

  private final class Entry extends WeakReference<JsObject> {
    final int id;

    Entry(JsObject object) {
      super(object, COLLECTED);
      id = object.id;
    }

    void report() {
      dropped.add(this);
      session.handOver.ring();
    }
  }

  private static final class Collector implements Runnable {
    @Override
    public void run() {
      for (; ; ) {
        try {
          ((Entry) COLLECTED.remove()).report();
        } catch (InterruptedException | OutOfMemoryError e) {
          // This thread must outlive both.
        }
      }
    }
  }
}
