package holdfast;

/**
 * What arrives from JavaScript before a Java type is chosen for it. Besides these and {@link
 * JsObject}, a number is an Integer or a Double, a bigint is a Long, and the rest are themselves.
 */
final class Js {
  /** JavaScript's {@code undefined}, which is also the result of a void method. */
  static final Unsupported UNDEFINED = new Unsupported("undefined");

  private Js() {}

  /** A JavaScript array. */
  static final class Array {
    final Object[] elements;

    /** The Java array or list that it became, whose changes are copied back. */
    Object lent;

    Array(Object[] elements) {
      this.elements = elements;
    }

    Object lend(Object copy) {
      return lent = copy;
    }
  }

  /** A value of {@code jvm.cast}: it fits what an expression of its type would in Java. */
  static final class Cast {
    final Class<?> type;
    final Object value;

    Cast(Class<?> type, Object value) {
      this.type = type;
      this.value = value;
    }

    boolean isNull() {
      return value == null || value instanceof Cast && ((Cast) value).isNull();
    }
  }

  /** A Java object that must not be taken for a JavaScript value, such as {@code new Short(1)}. */
  static final class Exact {
    final Object object;

    Exact(Object object) {
      this.object = object;
    }

    static Object unwrap(Object value) {
      return value instanceof Exact ? ((Exact) value).object : value;
    }
  }

  /** A value that fits no Java type. It is sent all the same, so that the error can name where. */
  static final class Unsupported {
    final String description;

    Unsupported(String description) {
      this.description = description;
    }
  }

  /** Whether type arguments may decide what the value fits, or what its parts become. */
  static boolean isComposite(Object value) {
    return value instanceof Array || value instanceof JsObject || value instanceof Cast;
  }

  /** Whether what the value becomes depends on the type that it is given. */
  static boolean isOpen(Object value) {
    if (value instanceof String) return ((String) value).length() == 1;
    return Fit.isNumber(value) || isComposite(value);
  }

  /** The value as an error message shows it. */
  static String describe(Object value) {
    if (value instanceof Unsupported) return ((Unsupported) value).description;
    if (value instanceof Long) return value + "n";
    if (value instanceof Double) return number((Double) value);
    if (value == null || value instanceof Integer || value instanceof Boolean) return "" + value;
    if (value instanceof String) {
      String text = (String) value;
      return '"' + (text.length() > 40 ? text.substring(0, 40) + "..." : text) + '"';
    }
    if (value instanceof JsObject) return "a function";
    if (value instanceof Cast) {
      return "(" + ((Cast) value).type.getTypeName() + ") " + describe(((Cast) value).value);
    }
    if (value instanceof Array) return "[" + describeAll(((Array) value).elements) + "]";
    return "an instance of " + Exact.unwrap(value).getClass().getTypeName();
  }

  static String describeAll(Object[] values) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < values.length; i++) {
      if (i > 0) text.append(", ");
      if (i == 12) return text.append("...").toString();
      text.append(describe(values[i]));
    }
    return text.toString();
  }

  private static String number(double value) {
    return value != 0 && value == (long) value ? "" + (long) value : "" + value;
  }
}
