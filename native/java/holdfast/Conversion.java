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
    if (value instanceof JsObject) return ((JsObject) value).as(type);
    if (value instanceof Js.Array) return fromArray(type, ((Js.Array) value).elements);
    if (value instanceof Js.Exact) return fromBox(type, ((Js.Exact) value).object);
    return value;
  }

  /** An array of the values from {@code start} on. */
  static Object toArray(Class<?> element, Object[] values, int start) {
    Object array = Array.newInstance(element, values.length - start);
    for (int i = start; i < values.length; i++) Array.set(array, i - start, to(element, values[i]));
    return array;
  }

  /** The error for a value that does not fit; {@code context} ends with what the value is for. */
  static Refusal refuse(String context, Class<?> type, Object value) {
    if (value instanceof Js.Array && type.isArray()) {
      Object[] elements = ((Js.Array) value).elements;
      for (int i = 0; i < elements.length; i++) {
        if (Fit.of(elements[i], type.getComponentType()) == Fit.NONE) {
          return refuse(context + " at index " + i, type.getComponentType(), elements[i]);
        }
      }
    }
    String message = context + " must be " + type.getTypeName() + ", not " + Js.describe(value);
    if (value instanceof JsObject) message += "; use jvm.implement to name the interface";
    boolean numeric = Fit.isNumber(value) && Primitives.isNumeric(Primitives.plain(type));
    return numeric ? Refusal.range(message) : Refusal.type(message);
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

  private static Object fromArray(Class<?> type, Object[] elements) {
    if (type.isArray()) return toArray(type.getComponentType(), elements, 0);
    Object[] array = (Object[]) toArray(Object.class, elements, 0);
    return type.isInstance(array) ? array : new ArrayList<>(Arrays.asList(array));
  }
}
