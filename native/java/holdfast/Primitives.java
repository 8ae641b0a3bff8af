package holdfast;

/** Facts about the primitive types. */
final class Primitives {
  /** Each widens to those after it. */
  private static final Class<?>[] NUMERIC = {
    byte.class, short.class, int.class, long.class, float.class, double.class
  };

  private static final Class<?>[] BOXES = {
    Integer.class, Long.class, Double.class, Boolean.class,
    Float.class, Short.class, Byte.class, Character.class
  };

  private Primitives() {}

  /** The primitive type in a box; null for any other class. */
  static Class<?> unboxed(Class<?> type) {
    if (type == Integer.class) return int.class;
    if (type == Long.class) return long.class;
    if (type == Double.class) return double.class;
    if (type == Boolean.class) return boolean.class;
    if (type == Float.class) return float.class;
    if (type == Short.class) return short.class;
    if (type == Byte.class) return byte.class;
    if (type == Character.class) return char.class;
    return null;
  }

  /** The primitive type in a box, and any other type as it is. */
  static Class<?> plain(Class<?> type) {
    Class<?> unboxed = unboxed(type);
    return unboxed == null ? type : unboxed;
  }

  /** The box of a primitive type, and any other type as it is. */
  static Class<?> boxed(Class<?> type) {
    if (type.isPrimitive()) for (Class<?> box : BOXES) if (unboxed(box) == type) return box;
    return type;
  }

  /** The primitive type with this keyword; else null. */
  static Class<?> named(String name) {
    for (Class<?> box : BOXES) if (unboxed(box).getName().equals(name)) return unboxed(box);
    return null;
  }

  static boolean isNumeric(Class<?> type) {
    return order(type) >= 0;
  }

  /** Java's subtyping, which among primitive types is widening (JLS 4.10). */
  static boolean isSubtype(Class<?> type, Class<?> of) {
    if (of.isAssignableFrom(type)) return true;
    if (type == char.class) return order(of) >= order(int.class);
    return isNumeric(type) && order(type) < order(of);
  }

  /** The type in a JNI signature. */
  static String descriptor(Class<?> type) {
    if (type == void.class) return "V";
    String array = java.lang.reflect.Array.newInstance(type, 0).getClass().getName();
    return array.substring(1).replace('.', '/');
  }

  private static int order(Class<?> type) {
    for (int i = 0; i < NUMERIC.length; i++) if (NUMERIC[i] == type) return i;
    return -1;
  }
}
