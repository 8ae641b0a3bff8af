package holdfast;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** The copies of one call's typed arrays. Those that Java changes are copied back. */
final class Loans {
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
    for (Object array : arrays) originals.add(Encoder.snapshot(array));
  }

  /** For each array, itself if it changed and else null. */
  Object[] changes() {
    Object[] changes = new Object[arrays.size()];
    for (int i = 0; i < changes.length; i++) {
      if (!Objects.deepEquals(arrays.get(i), originals.get(i))) changes[i] = arrays.get(i);
    }
    return changes;
  }
}
