package holdfast;

import java.lang.reflect.Array;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.GenericSignatureFormatError;
import java.lang.reflect.MalformedParameterizedTypeException;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** A type with what its declaration says of its type arguments, such as {@code List<Double>}. */
final class Declared {
  private static final Declared[] NO_ARGUMENTS = {};

  private static final ClassValue<Declared> RAW =
      new ClassValue<Declared>() {
        @Override
        protected Declared computeValue(Class<?> type) {
          return new Declared(type, NO_ARGUMENTS, false);
        }
      };

  /** A function whose results are compared with each other, so its numbers need one box. */
  private static final Declared KEY_EXTRACTOR =
      generic(Function.class, of(Object.class), generic(Comparable.class, of(Double.class)));

  final Class<?> raw;

  /** Whether any supertype would do as well, as for {@code ? super Double}. */
  final boolean lowerBound;

  /** Whether a value may become something else as this type than as an Object. */
  final boolean steers;

  /** The type arguments, or an array's component; none for a raw type. */
  private final Declared[] arguments;

  private final Map<Method, Declared> results = new ConcurrentHashMap<>(2);

  private Declared(Class<?> raw, Declared[] arguments, boolean lowerBound) {
    this.raw = raw;
    this.arguments = arguments;
    this.lowerBound = lowerBound;
    // Which interfaces are functional is slow to find out, and may fail.
    steers = raw.isArray() || raw.isInterface() || isList(raw) || Primitives.unboxed(raw) != null;
  }

  /** Always the same object for one class. */
  static Declared of(Class<?> type) {
    return RAW.get(type);
  }

  private static Declared generic(Class<?> type, Declared... arguments) {
    return new Declared(type, arguments, false);
  }

  /** Whether this is {@code Comparable<Double>}, which no other box is. */
  boolean comparesToDouble() {
    return raw == Comparable.class && arguments.length == 1 && arguments[0].raw == Double.class;
  }

  /** What an array or list of this type holds. */
  Declared element() {
    if (arguments.length > 0) return arguments[0];
    return of(raw.isArray() ? raw.getComponentType() : Object.class);
  }

  /** The type of a cast, with the type arguments that this one has for it. */
  Declared castTo(Class<?> type) {
    if (type == raw) return this;
    return isList(raw) && isList(type) ? generic(type, arguments) : of(type);
  }

  /** The parameters of one of this type's methods or constructors. */
  Declared[] parametersOf(Executable target) {
    Class<?>[] erased = target.getParameterTypes();
    if (target.getDeclaringClass() == Comparator.class
        && erased.length == 1
        && erased[0] == Function.class) return new Declared[] {KEY_EXTRACTOR};
    Declared[] types = new Declared[erased.length];
    for (int i = 0; i < types.length; i++) types[i] = typeIn(target, i, erased[i]);
    return types;
  }

  Declared typeOf(Field field) {
    return typeIn(field, 0, field.getType());
  }

  Declared resultOf(Method method) {
    Declared result = results.get(method);
    if (result == null) results.put(method, result = typeIn(method, -1, method.getReturnType()));
    return result;
  }

  /** The type variable that a parameter is, or is an array of; else null. */
  static Type variableOf(Executable target, int index) {
    try {
      Type type = genericType(target, index);
      if (type instanceof GenericArrayType) {
        type = ((GenericArrayType) type).getGenericComponentType();
      }
      return type instanceof TypeVariable ? type : null;
    } catch (TypeNotPresentException | MalformedParameterizedTypeException | LinkageError e) {
      return null;
    }
  }

  private static boolean isList(Class<?> type) {
    return Iterable.class.isAssignableFrom(type) && type.isAssignableFrom(ArrayList.class);
  }

  /** The type of a field, of a method's result if the index is negative, or of a parameter. */
  private Declared typeIn(Object member, int index, Class<?> erased) {
    if (erased.isPrimitive() || erased == String.class) return of(erased);
    try {
      Type type = genericType(member, index);
      if (type == null || type instanceof Class) return of(erased);
      Map<Type, Declared> scope = new HashMap<>();
      bind(scope);
      Declared resolved = resolve(type, scope);
      return erased.isAssignableFrom(resolved.raw) ? resolved : of(erased);
    } catch (TypeNotPresentException
        | MalformedParameterizedTypeException
        | GenericSignatureFormatError
        | NoClassDefFoundError e) {
      // The JVM itself runs code whose signatures are broken or name absent classes.
      return of(erased);
    }
  }

  private static Type genericType(Object member, int index) {
    if (member instanceof Field) return ((Field) member).getGenericType();
    if (index < 0) return ((Method) member).getGenericReturnType();
    // An inner class's constructor has a first parameter that its signature leaves out.
    Executable target = (Executable) member;
    Type[] types = target.getGenericParameterTypes();
    int added = target.getParameterCount() - types.length;
    return added > 1 || index < added ? null : types[index - added];
  }

  /** Adds what the type variables of this type and its supertypes stand for. */
  private void bind(Map<Type, Declared> scope) {
    TypeVariable<?>[] variables = raw.getTypeParameters();
    for (int i = 0; i < variables.length && i < arguments.length; i++) {
      scope.put(variables[i], arguments[i]);
    }
    List<Type> parents = new ArrayList<>(Arrays.asList(raw.getGenericInterfaces()));
    if (raw.getSuperclass() != null) parents.add(raw.getGenericSuperclass());
    for (Type parent : parents) resolve(parent, scope).bind(scope);
  }

  private static Declared resolve(Type type, Map<Type, Declared> scope) {
    if (type instanceof Class) return of((Class<?>) type);
    if (type instanceof ParameterizedType) {
      Type[] given = ((ParameterizedType) type).getActualTypeArguments();
      Declared[] arguments = new Declared[given.length];
      for (int i = 0; i < given.length; i++) arguments[i] = resolve(given[i], scope);
      return generic((Class<?>) ((ParameterizedType) type).getRawType(), arguments);
    }
    if (type instanceof GenericArrayType) {
      Declared component = resolve(((GenericArrayType) type).getGenericComponentType(), scope);
      Class<?> array = Array.newInstance(component.raw, 0).getClass();
      return generic(array, component);
    }
    if (type instanceof WildcardType) {
      Type[] lower = ((WildcardType) type).getLowerBounds();
      if (lower.length == 0) return resolve(((WildcardType) type).getUpperBounds()[0], scope);
      Declared bound = resolve(lower[0], scope);
      return new Declared(bound.raw, bound.arguments, true);
    }
    Declared known = scope.get(type);
    if (known != null) return known;
    // A bound may name its own variable. Collections.max has <T extends Object & Comparable<T>>.
    scope.put(type, of(Object.class));
    Type[] bounds = ((TypeVariable<?>) type).getBounds();
    Declared bound = resolve(bounds[bounds[0] == Object.class ? bounds.length - 1 : 0], scope);
    scope.put(type, bound);
    return bound;
  }

  @Override
  public boolean equals(Object other) {
    if (!(other instanceof Declared)) return false;
    Declared that = (Declared) other;
    return raw == that.raw
        && lowerBound == that.lowerBound
        && Arrays.equals(arguments, that.arguments);
  }

  @Override
  public int hashCode() {
    return raw.getName().hashCode();
  }
}
