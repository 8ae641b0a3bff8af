package holdfast;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** The Java objects that JavaScript holds, by number. Unlike JNI references they cost no call. */
final class Handles {
  private static final int NONE = -1;

  /** Handles that are kept for the exceptions which say that there is no room for more. */
  private static final int SPARE = 64;

  private Object[] objects = new Object[256];

  /** Links the free handles in one list, and those of the current message in another. */
  private int[] next = new int[objects.length];

  private final Map<Long, Integer> constants = new HashMap<>();

  /** How many JavaScript holds. */
  int count;

  private int used;
  private int free = NONE;
  private int unsent = NONE;

  int add(Object object) {
    int handle = allocate(object);
    next[handle] = unsent;
    unsent = handle;
    return handle;
  }

  /** The one handle of an enum constant, which is never released. {@code type} is its class's id. */
  int ofConstant(int type, Enum<?> constant) {
    long key = (long) type << 32 | constant.ordinal();
    Integer handle = constants.get(key);
    if (handle == null) constants.put(key, handle = allocate(constant));
    return handle;
  }

  private int allocate(Object object) {
    int handle = free;
    if (handle != NONE) {
      free = next[handle];
    } else {
      if (used >= objects.length - (Heap.isFull() ? 0 : SPARE)) {
        next = Arrays.copyOf(next, 2 * objects.length);
        objects = Arrays.copyOf(objects, 2 * objects.length);
      }
      handle = used++;
    }
    objects[handle] = object;
    count++;
    return handle;
  }

  Object get(int handle) {
    return handle == Protocol.NO_HANDLE ? null : objects[handle];
  }

  /** Allocates nothing, so it works when the heap is full. */
  void release(int handle) {
    objects[handle] = null;
    count--;
    next[handle] = free;
    free = handle;
  }

  void clear() {
    Arrays.fill(objects, null);
  }

  /** Leaves the handles added so far to JavaScript. */
  void markSent() {
    unsent = NONE;
  }

  /** Takes back the handles of a message that could not be finished. */
  void releaseUnsent() {
    while (unsent != NONE) {
      int handle = unsent;
      unsent = next[handle];
      release(handle);
    }
  }
}
