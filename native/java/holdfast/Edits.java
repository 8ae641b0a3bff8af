package holdfast;

import java.lang.reflect.Array;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;

/** Carries changes of plain arrays across. src/java/messages/edits.ts gives the format. */
final class Edits {
  private static final int NEW = -1;

  private Edits() {}

  /** A shallow copy of an array or list, as an array; null for null. */
  static Object contents(Object lent) {
    if (lent instanceof List) return ((List<?>) lent).toArray();
    return lent instanceof Object[] ? ((Object[]) lent).clone() : Encoder.snapshot(lent);
  }

  /** The edit that turns one array into the other; null if they are alike. */
  static Object[] between(Object before, Object after) {
    if (areAlike(before, after)) return null;
    int known = Array.getLength(before);
    int[] sources = new int[Array.getLength(after)];
    Places places = new Places();
    for (int i = 0; i < known; i++) {
      Object element = Array.get(before, i);
      if (i >= sources.length || !isSame(element, Array.get(after, i))) places.add(element, i);
    }
    Object[] values = new Object[sources.length];
    for (int i = 0; i < sources.length; i++) {
      Object element = Array.get(after, i);
      sources[i] = i < known && isSame(element, Array.get(before, i)) ? i : places.take(element);
      if (sources[i] == NEW) values[i] = element;
    }
    return new Object[] {sources, values};
  }

  /** Makes in {@code array} the change that a callback made in its copy. */
  static void apply(Object change, Object array, String context) {
    if (change == null) return;
    if (!(change instanceof Js.Array)) {
      System.arraycopy(change, 0, array, 0, Array.getLength(change));
      return;
    }
    int[] sources = (int[]) ((Js.Array) change).elements[0];
    Object[] values = ((Js.Array) ((Js.Array) change).elements[1]).elements;
    Object before = contents(array);
    Declared type = Declared.of(array.getClass().getComponentType());
    for (int i = 0; i < sources.length; i++) {
      if (sources[i] != NEW) {
        Object element = Array.get(before, sources[i]);
        apply(values[i], element, context);
        if (sources[i] != i) Array.set(array, i, element);
      } else if (Fit.of(values[i], type) != Fit.NONE) {
        Array.set(array, i, Conversion.to(type, values[i]));
      } else {
        Refusal refusal = Conversion.refuse(context + " at index " + i, type, values[i]);
        throw new ArrayStoreException(refusal.getMessage());
      }
    }
  }

  private static boolean areAlike(Object before, Object after) {
    if (!(before instanceof Object[])) return Objects.deepEquals(before, after);
    Object[] these = (Object[]) before;
    Object[] those = (Object[]) after;
    if (these.length != those.length) return false;
    for (int i = 0; i < these.length; i++) if (!isSame(these[i], those[i])) return false;
    return true;
  }

  /** Runs none of the program's code. */
  private static boolean isSame(Object a, Object b) {
    return a == b || a != null && Encoder.isPlain(a) && a.equals(b);
  }

  /** Where each element that has left its place was. */
  private static final class Places {
    private final Map<Object, Queue<Integer>> byValue = new HashMap<>();
    private final Map<Object, Queue<Integer>> byIdentity = new IdentityHashMap<>();

    void add(Object element, int index) {
      Queue<Integer> indexes = mapFor(element).get(element);
      if (indexes == null) mapFor(element).put(element, indexes = new ArrayDeque<>(1));
      indexes.add(index);
    }

    int take(Object element) {
      Queue<Integer> indexes = mapFor(element).get(element);
      if (indexes == null) return NEW;
      return indexes.size() > 1 ? indexes.remove() : indexes.element();
    }

    private Map<Object, Queue<Integer>> mapFor(Object element) {
      return element != null && Encoder.isPlain(element) ? byValue : byIdentity;
    }
  }
}
