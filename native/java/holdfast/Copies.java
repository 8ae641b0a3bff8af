package holdfast;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Deep copies of collections, maps and dates. src/java/objects/copies.ts gives the format. */
final class Copies {
  private static final int LIST = 0;
  private static final int SET = 1;
  private static final int MAP = 2;
  private static final int DATE = 3;

  private static final int MAX_DEPTH = 250;

  /** How far from 1970 a JavaScript Date reaches, in seconds. */
  private static final long MAX_SECONDS = 8_640_000_000_000L;

  private final boolean forJson;
  private final List<Object> path = new ArrayList<>();

  private Copies(boolean forJson) {
    this.forJson = forJson;
  }

  static Object fromTree(Object tree) {
    if (!(tree instanceof Js.Array)) {
      if (Fit.of(tree, Object.class) != Fit.NONE) return Conversion.to(Object.class, tree);
      throw Conversion.refuse("Cannot copy to Java: each value", Declared.of(Object.class), tree);
    }
    Object[] node = ((Js.Array) tree).elements;
    int kind = (Integer) node[0];
    if (kind == DATE) return Instant.ofEpochMilli(((Number) node[1]).longValue());
    if (kind == MAP) {
      Map<Object, Object> map = new LinkedHashMap<>();
      for (int i = 1; i < node.length; i += 2) map.put(fromTree(node[i]), fromTree(node[i + 1]));
      if (map.size() == node.length / 2) return map;
      throw Refusal.type("Cannot copy a Map to Java: two of its keys are equal there");
    }
    Collection<Object> all = kind == SET ? new LinkedHashSet<>() : new ArrayList<>(node.length - 1);
    for (int i = 1; i < node.length; i++) all.add(fromTree(node[i]));
    return all;
  }

  /** {@code forJson} puts the text of any other object in its place. */
  static Object toTree(Object value, boolean forJson) {
    return new Copies(forJson).tree(value);
  }

  private Object tree(Object value) {
    if (value == null || Encoder.isPlain(value)) return value;
    if (value instanceof Date) return date(Instant.ofEpochMilli(((Date) value).getTime()));
    if (value instanceof Instant && !forJson) return date((Instant) value);
    if (value instanceof Map) {
      List<Object> parts = new ArrayList<>();
      for (Map.Entry<?, ?> entry : ((Map<?, ?>) value).entrySet()) {
        Object key = entry.getKey();
        parts.add(forJson && key != null && !Encoder.isPlain(key) ? key.toString() : key);
        parts.add(entry.getValue());
      }
      return node(MAP, value, parts);
    }
    if (value instanceof Collection) {
      return node(value instanceof Set ? SET : LIST, value, (Collection<?>) value);
    }
    if (value instanceof Object[]) return node(LIST, value, Arrays.asList((Object[]) value));
    if (value instanceof boolean[]) {
      List<Object> flags = new ArrayList<>();
      for (boolean flag : (boolean[]) value) flags.add(flag);
      return node(LIST, value, flags);
    }
    return forJson && !value.getClass().isArray() ? value.toString() : value;
  }

  private Object[] node(int kind, Object container, Collection<?> parts) {
    for (Object outer : path) {
      if (outer == container) throw Refusal.type(failure(container, "it contains itself"));
    }
    if (path.size() == MAX_DEPTH) {
      throw Refusal.range(failure(container, "it is nested more than " + MAX_DEPTH + " deep"));
    }
    path.add(container);
    Object[] elements = parts.toArray();
    Object[] node = new Object[elements.length + 1];
    node[0] = kind;
    for (int i = 0; i < elements.length; i++) node[i + 1] = tree(elements[i]);
    path.remove(path.size() - 1);
    return node;
  }

  private static Object[] date(Instant instant) {
    boolean near = Math.abs(instant.getEpochSecond()) <= MAX_SECONDS;
    if (near && instant.toEpochMilli() <= 1000 * MAX_SECONDS) {
      return new Object[] {DATE, (double) instant.toEpochMilli()};
    }
    throw Refusal.range(failure(instant, instant + " is beyond the range of a Date"));
  }

  private static String failure(Object value, String reason) {
    return "Cannot copy " + Js.describe(value) + " to JavaScript: " + reason;
  }
}
