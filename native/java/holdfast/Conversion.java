package holdfast;

import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Arrays;

/** Turns a value from JavaScript into one of a Java type that it {@linkplain Fit fits}. */
final class Conversion {
  private Conversion() {}

  /** The value as {@code type}, in its box if that is primitive. */
  static Object to(Class<?> type, Object value) {
    if (value instanceof Integer && type == int.class) return value;
    if (Fit.isNumber(value)) return toNumber(Primitives.plain(type), (Number) value);
    if (value instanceof String) return type.isInstance(value) ? value : ((String) value).charAt(0);
    if (value instanceof Js.Exact) return fromBox(type, ((Js.Exact) value).object);
    return Js.isComposite(value) ? to(Declared.of(type), value) : value;
  }

  /** The same, with elements and a function's results as the type declares them. */
  static Object to(Declared type, Object value) {
    if (type.lowerBound && Fit.exactly(value, type) == Fit.NONE) return to(Object.class, value);
    if (value instanceof Integer && type.comparesToDouble()) return to(double.class, value);
    if (value instanceof JsObject) return ((JsObject) value).as(type);
    if (value instanceof Js.Array) return fromArray(type, (Js.Array) value);
    if (!(value instanceof Js.Cast)) return to(type.raw, value);
    Js.Cast cast = (Js.Cast) value;
    return fromBox(type.raw, to(type.castTo(cast.type), cast.value));
  }

  /** As the declared type if it fits that, and else as the erased one, which it must fit. */
  static Object preferring(Declared type, Class<?> erased, Object value) {
    boolean fits = type.raw == erased || Fit.of(value, type) != Fit.NONE;
    return fits ? to(type, value) : to(erased, value);
  }

  /** An array of the values from {@code start} on. */
  static Object toArray(Declared element, Object[] values, int start) {
    Object array = Array.newInstance(element.raw, values.length - start);
    fill(array, element, values, start);
    return array;
  }

  /** The error for a value that does not fit; {@code context} ends with what the value is for. */
  static Refusal refuse(String context, Declared declared, Object value) {
    Class<?> type = declared.raw;
    if (value instanceof Js.Cast) {
      Js.Cast cast = (Js.Cast) value;
      Declared inner = declared.castTo(cast.type);
      if (Fit.of(cast.value, inner) == Fit.NONE) return refuse(context, inner, cast.value);
    }
    if (value instanceof Js.Array && Fit.of(new Js.Array(new Object[0]), type) != Fit.NONE) {
      Object[] elements = ((Js.Array) value).elements;
      for (int i = 0; i < elements.length; i++) {
        if (Fit.of(elements[i], declared.element()) == Fit.NONE) {
          return refuse(context + " at index " + i, declared.element(), elements[i]);
        }
      }
    }
    String message = context + " must be " + type.getTypeName() + ", not " + Js.describe(value);
    if (value instanceof JsObject) message += "; use jvm.implement to name the interface";
    if (Primitives.plain(type) == int.class && isUnsignedInt(value)) {
      message += "; for the int with those bits, as of 0xff000000, write `value | 0`";
    }
    boolean numeric = Fit.isNumber(value) && Primitives.isNumeric(Primitives.plain(type));
    return numeric ? Refusal.range(message) : Refusal.type(message);
  }

  private static boolean isUnsignedInt(Object value) {
    if (!(value instanceof Double)) return false;
    double number = (Double) value;
    return number == ((long) number & 0xffffffffL);
  }

  private static Object toNumber(Class<?> type, Number value) {
    if (type == int.class) return value.intValue();
    if (type == long.class) return value.longValue();
    if (type == double.class) return value.doubleValue();
    if (type == float.class) return value.floatValue();
    if (type == short.class) return value.shortValue();
    if (type == byte.class) return value.byteValue();
    return value;
  }

  private static Object fromBox(Class<?> type, Object box) {
    if (!type.isPrimitive() || !Primitives.isNumeric(type)) return box;
    return toNumber(type, box instanceof Character ? (Number) (int) (Character) box : (Number) box);
  }

  private static Object fromArray(Declared type, Js.Array array) {
    if (type.raw.isArray()) return array.lend(toArray(type.element(), array.elements, 0));
    Object[] elements = new Object[array.elements.length];
    fill(elements, type.element(), array.elements, 0);
    return array.lend(
        type.raw.isInstance(elements) ? elements : new ArrayList<>(Arrays.asList(elements)));
  }

  private static void fill(Object array, Declared element, Object[] values, int start) {
    // No Integer can be compared with a Double.
    boolean widen = element.raw == Comparable.class && mixesNumbers(values, start);
    Declared type = widen ? Declared.of(Double.class) : element;
    for (int i = start; i < values.length; i++) Array.set(array, i - start, to(type, values[i]));
  }

  /** Whether all are numbers, and one is not an int. */
  private static boolean mixesNumbers(Object[] values, int start) {
    boolean fraction = false;
    for (int i = start; i < values.length; i++) {
      if (values[i] instanceof Double) fraction = true;
      else if (!(values[i] instanceof Integer)) return false;
    }
    return fraction;
  }
}
