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

    Array(Object[] elements) {
      this.elements = elements;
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
