package holdfast;

import java.util.ArrayList;

/** How well a value from JavaScript fits a Java type. Lower is better. */
final class Fit {
  /** By subtyping or widening: Java's first phase (JLS 15.12.2). */
  static final int STRICT = 0;

  /** By boxing or unboxing: Java's second phase. */
  static final int BOXED = 1;

  /** By a conversion that Java would need spelled out, such as 1 for a byte or 2 for a Double. */
  static final int LOOSE = 2;

  static final int NONE = 3;

  private static final long FLOAT_EXACT = 1L << 24;
  private static final long DOUBLE_EXACT = (1L << 53) - 1;

  private Fit() {}

  static int of(Object value, Class<?> type) {
    if (value == null) return type.isPrimitive() ? NONE : STRICT;
    if (isScalar(value)) return ofScalar(value, type);
    if (value instanceof String) {
      if (type.isInstance(value)) return STRICT;
      return Primitives.plain(type) == char.class && ((String) value).length() == 1 ? LOOSE : NONE;
    }
    if (value instanceof JsObject) return ofFunction((JsObject) value, type);
    if (Js.isComposite(value)) return exactly(value, Declared.of(type));
    if (value instanceof Js.Exact) {
      Class<?> box = ((Js.Exact) value).object.getClass();
      if (type.isAssignableFrom(box)) return STRICT;
      return Primitives.isSubtype(Primitives.unboxed(box), type) ? BOXED : NONE;
    }
    return type.isInstance(value) && !(value instanceof Js.Unsupported) ? STRICT : NONE;
  }

  /** The same, with the elements that the type declares. */
  static int of(Object value, Declared type) {
    int fit = exactly(value, type);
    return fit == NONE && type.lowerBound ? of(value, Object.class) : fit;
  }

  /** The same, but a lower bound stands for itself alone. */
  static int exactly(Object value, Declared type) {
    if (value instanceof Js.Array) return ofArray((Js.Array) value, type);
    return value instanceof Js.Cast ? ofCast((Js.Cast) value, type) : of(value, type.raw);
  }

  /** Whether the value fits the declared type, or the erasure of a variable that stands for it. */
  static boolean either(Object value, Declared type, Class<?> erased) {
    return of(value, type) != NONE || type.raw != erased && of(value, erased) != NONE;
  }

  /** Whether the value was a number, bigint or boolean. */
  static boolean isScalar(Object value) {
    return isNumber(value) || value instanceof Boolean;
  }

  /** Whether the value was a number or bigint. */
  static boolean isNumber(Object value) {
    return value instanceof Integer || value instanceof Double || value instanceof Long;
  }

  /**
   * An object that is the same for any two values which fit all types alike, so that the choice of
   * an overload can be cached. It is null if there is none.
   */
  static Object keyOf(Object value) {
    if (value instanceof Integer) return Keys.INT[magnitude((Integer) value)];
    if (value instanceof String) return ((String) value).length() == 1 ? char.class : String.class;
    if (value instanceof Long) return Keys.BIGINT[magnitude((Long) value)];
    if (value instanceof Double) {
      double number = (Double) value;
      if (isSafeInteger(number)) return number == 0 ? Keys.NEGATIVE_ZERO : long.class;
      return fitsFloat(number) ? float.class : double.class;
    }
    if (value instanceof JsObject) {
      int arity = ((JsObject) value).arity;
      return arity < Keys.FUNCTION.length ? Keys.FUNCTION[arity] : null;
    }
    if (value instanceof Js.Cast) {
      Js.Cast cast = (Js.Cast) value;
      return cast.type.isPrimitive() && isScalar(cast.value) ? Declared.of(cast.type) : null;
    }
    if (value instanceof Js.Array || value instanceof Js.Exact) return null;
    return value == null ? void.class : value.getClass();
  }

  private static int ofScalar(Object value, Class<?> type) {
    if (type.isPrimitive()) return ofPrimitive(value, type);
    if (type.isInstance(value)) return BOXED;
    Class<?> unboxed = Primitives.unboxed(type);
    return unboxed != null && ofPrimitive(value, unboxed) != NONE ? LOOSE : NONE;
  }

  private static int ofPrimitive(Object value, Class<?> type) {
    if (value instanceof Boolean) return type == boolean.class ? STRICT : NONE;
    if (value instanceof Double) {
      double number = (Double) value;
      if (type == double.class) return STRICT;
      if (type == float.class) return fitsFloat(number) ? LOOSE : NONE;
      if (number == 0) return Primitives.isNumeric(type) ? LOOSE : NONE;
      return type == long.class && isSafeInteger(number) ? STRICT : NONE;
    }
    long integer = ((Number) value).longValue();
    boolean bigint = value instanceof Long;
    if (type == int.class) return integer != (int) integer ? NONE : bigint ? LOOSE : STRICT;
    if (type == long.class) return STRICT;
    if (type == double.class) return within(integer, DOUBLE_EXACT) ? STRICT : NONE;
    // Java would round here, and so prefer float to double. A number rounds only as a last resort.
    if (type == float.class) return within(integer, FLOAT_EXACT) ? STRICT : bigint ? NONE : LOOSE;
    if (type == short.class) return integer == (short) integer ? LOOSE : NONE;
    return type == byte.class && integer == (byte) integer ? LOOSE : NONE;
  }

  /** JavaScript may ignore parameters or declare too many, so their number only ranks the fit. */
  private static int ofFunction(JsObject function, Class<?> type) {
    java.lang.reflect.Method method = Interfaces.functionalMethod(type);
    if (method == null) return NONE;
    int parameters = method.getParameterCount();
    return function.arity == parameters ? STRICT : function.arity < parameters ? BOXED : LOOSE;
  }

  private static int ofArray(Js.Array array, Declared type) {
    if (type.raw.isArray()) return ofAll(array.elements, type.element());
    if (type.raw.isAssignableFrom(Object[].class)) {
      return Math.max(BOXED, ofAll(array.elements, type.element()));
    }
    if (!type.raw.isAssignableFrom(ArrayList.class)) return NONE;
    return Math.max(LOOSE, ofAll(array.elements, type.element()));
  }

  private static int ofCast(Js.Cast cast, Declared declared) {
    Class<?> type = declared.raw;
    if (of(cast.value, declared.castTo(cast.type)) == NONE) return NONE;
    if (Primitives.isSubtype(cast.type, type)) return STRICT;
    if (type.isAssignableFrom(Primitives.boxed(cast.type))) return BOXED;
    return !cast.isNull() && Primitives.isSubtype(Primitives.plain(cast.type), type) ? BOXED : NONE;
  }

  /** The worst fit among the values. */
  private static int ofAll(Object[] values, Declared type) {
    int worst = STRICT;
    for (Object value : values) worst = Math.max(worst, of(value, type));
    return worst;
  }

  private static int magnitude(long value) {
    if (value == (byte) value) return 0;
    if (value == (short) value) return 1;
    if (within(value, FLOAT_EXACT)) return 2;
    if (value == (int) value) return 3;
    return within(value, DOUBLE_EXACT) ? 4 : 5;
  }

  private static boolean within(long value, long limit) {
    return value >= -limit && value <= limit;
  }

  private static boolean isSafeInteger(double value) {
    return value == (long) value && within((long) value, DOUBLE_EXACT);
  }

  private static boolean fitsFloat(double value) {
    return !Float.isInfinite((float) value) || Double.isInfinite(value);
  }

  private static final class Keys {
    static final Object[] INT = distinct(4);
    static final Object[] BIGINT = distinct(6);
    static final Object[] FUNCTION = distinct(8);
    static final Object NEGATIVE_ZERO = new Object();

    private static Object[] distinct(int count) {
      Object[] keys = new Object[count];
      for (int i = 0; i < count; i++) keys[i] = new Object();
      return keys;
    }
  }
}
