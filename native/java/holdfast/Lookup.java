package holdfast;

import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;

/**
 * A call that looks for something in a collection or map. A Double 2.0, a Short 2 and an Integer 2
 * all read as 2, so the collection is asked which of them it has.
 */
final class Lookup implements Operation {
  /**
   * The roles of each method's parameters: k for a key or element, v for a value, * for many, and c
   * for one that is compared with the elements of a list.
   */
  private static final Map<String, String> OF_COLLECTION =
      roles(
          "k:contains remove indexOf lastIndexOf removeFirstOccurrence removeLastOccurrence"
              + " removeElement search count addIfAbsent",
          "*:containsAll removeAll retainAll addAllAbsent");

  private static final Map<String, String> OF_SET =
      roles("k:add floor ceiling lower higher headSet tailSet", "kkk:subSet", "*:addAll");

  private static final Map<String, String> OF_MAP =
      roles(
          "k:get getOrDefault containsKey put putIfAbsent merge compute computeIfAbsent"
              + " computeIfPresent floorKey floorEntry ceilingKey ceilingEntry lowerKey lowerEntry"
              + " higherKey higherEntry headMap tailMap",
          "kkk:subMap",
          "kv:remove",
          "kv-:replace",
          "v:containsValue contains");

  /** The collection is the first argument of these. */
  private static final Map<String, String> OF_COLLECTIONS =
      roles(
          "-k:frequency replaceAll",
          "-c:binarySearch",
          "-*:disjoint indexOfSubList lastIndexOfSubList");

  private static final Class<?>[] NUMBER_BOXES = {
    Double.class, Float.class, Short.class, Byte.class
  };

  private final Candidate candidate;
  private final String roles;

  private Lookup(Candidate candidate, String roles) {
    this.candidate = candidate;
    this.roles = roles;
  }

  /** The candidate, as a lookup if it is one in an object of the class {@code owner}. */
  static Operation around(Candidate candidate, Class<?> owner) {
    String name = candidate.target.getName();
    String roles = null;
    if (Modifier.isStatic(candidate.target.getModifiers())) {
      if (owner == Collections.class) roles = OF_COLLECTIONS.get(name);
    } else if (Map.class.isAssignableFrom(owner)) {
      // The last argument of replace is the new value.
      boolean unconditional = name.equals("replace") && !candidate.takes(3);
      roles = unconditional ? "k" : OF_MAP.get(name);
    } else if (Collection.class.isAssignableFrom(owner)) {
      roles = OF_COLLECTION.get(name);
      if (roles == null && Set.class.isAssignableFrom(owner)) roles = OF_SET.get(name);
    }
    return roles == null || candidate.spread ? candidate : new Lookup(candidate, roles);
  }

  @Override
  public Object[] convert(Object[] arguments) {
    Object[] converted = candidate.convert(arguments.clone());
    for (int i = 0; i < arguments.length && i < roles.length(); i++) {
      char role = roles.charAt(i);
      boolean open =
          role == '*'
              ? arguments[i] instanceof Js.Array && converted[i] instanceof List
              : role != '-' && candidate.parameter(i) == Object.class && isVague(arguments[i]);
      if (open) converted[i] = new Open(arguments[i], converted[i]);
    }
    return converted;
  }

  /** Asks here, and not in {@link #convert}, since this may be another thread's work. */
  @Override
  public Object invoke(Object receiver, Object[] arguments) throws Throwable {
    Object holder = roles.charAt(0) == '-' ? arguments[0] : receiver;
    for (int i = 0; i < arguments.length; i++) {
      if (!(arguments[i] instanceof Open)) continue;
      Open open = (Open) arguments[i];
      if (roles.charAt(i) == '*') {
        arguments[i] = findAll(holder, ((Js.Array) open.given).elements, (List<?>) open.usual);
      } else if (roles.charAt(i) == 'c') {
        arguments[i] = likeFirst((List<?>) holder, open.given, open.usual);
      } else {
        arguments[i] = find(keysOrValues(holder, i, arguments), open.given, open.usual);
      }
    }
    return candidate.invoke(receiver, arguments);
  }

  private Object keysOrValues(Object holder, int index, Object[] arguments) {
    if (roles.charAt(index) == 'k' || !(holder instanceof Map)) return holder;
    Map<?, ?> map = (Map<?, ?>) holder;
    return index == 0 ? map.values() : Collections.singleton(map.get(arguments[0]));
  }

  /** Whether more than one Java value reads as this one. */
  private static boolean isVague(Object value) {
    if (value instanceof String) return ((String) value).length() == 1;
    if (!(value instanceof Double)) return value instanceof Integer;
    return readsAs(Float.class, (Double) value);
  }

  private static List<Object> findAll(Object holder, Object[] given, List<?> usual) {
    List<Object> found = new ArrayList<>(usual);
    for (int i = 0; i < given.length; i++) {
      if (isVague(given[i])) found.set(i, find(holder, given[i], found.get(i)));
    }
    return found;
  }

  /** The box that is held, or else the first that a sorted collection can compare. */
  private static Object find(Object holder, Object given, Object usual) {
    for (int i = -1; i < NUMBER_BOXES.length; i++) {
      Object box = i < 0 ? usual : otherBox(given, i);
      if (box == null || i >= 0 && box.getClass() == usual.getClass()) continue;
      try {
        if (holds(holder, box)) return box;
        if (holder instanceof SortedSet || holder instanceof SortedMap) return box;
      } catch (ClassCastException e) {
        // This is how a collection may say that it holds another type.
      } catch (UnsupportedOperationException e) {
        return usual;
      }
    }
    return usual;
  }

  /** The box of the first element. To search for it would make a binary search linear. */
  private static Object likeFirst(List<?> list, Object given, Object usual) {
    Object first = list == null || list.isEmpty() ? null : list.get(0);
    for (int i = 0; first != null && i < NUMBER_BOXES.length; i++) {
      Object box = otherBox(given, i);
      if (first.getClass().isInstance(box)) return box;
    }
    return usual;
  }

  private static Object otherBox(Object given, int index) {
    if (given instanceof String) return index == 0 ? (Object) ((String) given).charAt(0) : null;
    Class<?> box = NUMBER_BOXES[index];
    return readsAs(box, ((Number) given).doubleValue()) ? Conversion.to(box, given) : null;
  }

  private static boolean readsAs(Class<?> box, double number) {
    if (box == Double.class) return true;
    double read =
        box == Float.class ? (float) number : box == Short.class ? (short) number : (byte) number;
    return Double.compare(read, number) == 0;
  }

  private static boolean holds(Object holder, Object box) {
    if (holder instanceof Map) return ((Map<?, ?>) holder).containsKey(box);
    return holder instanceof Collection && ((Collection<?>) holder).contains(box);
  }

  private static Map<String, String> roles(String... groups) {
    Map<String, String> roles = new HashMap<>();
    for (String group : groups) {
      String[] parts = group.split(":");
      for (String name : parts[1].split(" ")) roles.put(name, parts[0]);
    }
    return roles;
  }

  /** An argument whose box is still to be chosen. */
  private static final class Open {
    final Object given;
    final Object usual;

    Open(Object given, Object usual) {
      this.given = given;
      this.usual = usual;
    }
  }
}
