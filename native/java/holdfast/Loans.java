package holdfast;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** The copies of one call's arrays, typed or plain. Those that Java changes are copied back. */
final class Loans {
  /** Each is a primitive array or a {@link Js.Array}. */
  private final List<Object> arrays = new ArrayList<>(2);

  private final List<Object> originals = new ArrayList<>(2);

  void add(Object array) {
    arrays.add(array);
  }

  Object get(int index) {
    return arrays.get(index);
  }

  /** Notes the contents, before Java can change them. */
  void remember() {
    for (Object array : arrays) {
      boolean plain = array instanceof Js.Array;
      originals.add(plain ? Edits.contents(((Js.Array) array).lent) : Encoder.snapshot(array));
    }
  }

  /** For each array its change, or null; null if none has changed. */
  Object[] changes() {
    Object[] changes = null;
    for (int i = 0; i < arrays.size(); i++) {
      Object change = change(arrays.get(i), originals.get(i));
      if (change == null) continue;
      if (changes == null) changes = new Object[arrays.size()];
      changes[i] = change;
    }
    return changes;
  }

  private static Object change(Object array, Object original) {
    if (!(array instanceof Js.Array)) return Objects.deepEquals(array, original) ? null : array;
    Object lent = ((Js.Array) array).lent;
    return original == null ? null : Edits.between(original, Edits.contents(lent));
  }
}
