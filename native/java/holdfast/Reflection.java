package holdfast;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Finds the public members of a class, in the form in which they may be used from outside. */
final class Reflection {
  private Reflection() {}

  /** Whether any code may name the class. */
  static boolean isPublic(Class<?> type) {
    return Modifier.isPublic(type.getModifiers()) && isExported(type);
  }

  static boolean isExported(Class<?> type) {
    return type.getModule().isExported(type.getPackageName(), Reflection.class.getModule());
  }

  static boolean isOpenToSubclasses(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  /** The static or the instance methods by name, with the compiler's bridges. */
  static Map<String, List<Executable>> methods(Class<?> type, boolean statics) {
    Map<String, List<Executable>> methods = new TreeMap<>();
    collect(type, statics, methods);
    return methods;
  }

  /** The static or the instance fields by name, without those that others hide. */
  static Map<String, Field> fields(Class<?> type, boolean statics) {
    Map<String, Field> fields = new TreeMap<>();
    for (Field field : publicFields(type, statics)) {
      Class<?> owner = field.getDeclaringClass();
      if (Modifier.isStatic(field.getModifiers()) != statics || !isUsable(owner)) continue;
      Field other = fields.get(field.getName());
      if (other == null || other.getDeclaringClass().isAssignableFrom(owner)) {
        fields.put(field.getName(), field);
      }
    }
    return fields;
  }

  static List<Executable> constructors(Class<?> type) {
    boolean usable = isUsable(type) && !Modifier.isAbstract(type.getModifiers());
    return usable ? Arrays.<Executable>asList(type.getConstructors()) : List.of();
  }

  /** Lifts the access check, which costs time and fails for a class that is not public. */
  static <T extends AccessibleObject> T opened(T member) {
    member.trySetAccessible();
    return member;
  }

  /** The overloads that a Java compiler would see. */
  static List<Executable> withoutBridges(List<Executable> all) {
    List<Executable> kept = new ArrayList<>();
    for (Executable method : all) {
      if (!isBridgeToAnyOf(method, all) && !hasParametersOfAny(method, kept)) kept.add(method);
    }
    return kept;
  }

  /** Whether the first has the name of the second, and parameters of the same or narrower types. */
  static boolean narrows(Executable method, Executable other) {
    Class<?>[] narrow = method.getParameterTypes();
    Class<?>[] wide = other.getParameterTypes();
    if (!method.getName().equals(other.getName()) || narrow.length != wide.length) return false;
    for (int i = 0; i < wide.length; i++) if (!wide[i].isAssignableFrom(narrow[i])) return false;
    return true;
  }

  /** Modules guard their classes; those on the class path are open. */
  private static boolean isUsable(Class<?> type) {
    return !type.getModule().isNamed() || isPublic(type);
  }

  private static Field[] publicFields(Class<?> type, boolean statics) {
    try {
      return type.getFields();
    } catch (NoClassDefFoundError e) {
      if (statics) throw e;
      return new Field[0];
    }
  }

  private static void collect(Class<?> type, boolean statics, Map<String, List<Executable>> into) {
    boolean hidden = false;
    Method[] methods = {};
    try {
      methods = type.getMethods();
    } catch (NoClassDefFoundError e) {
      // A signature names an absent class. An object is still of use as its supertypes.
      if (statics) throw e;
      hidden = true;
    }
    for (Method method : methods) {
      if (Modifier.isStatic(method.getModifiers()) != statics) continue;
      if (!isUsable(method.getDeclaringClass())) {
        hidden = true;
        continue;
      }
      String name = method.getName();
      if (name.endsWith(SubclassWriter.ALIAS)) name = name.substring(0, name.length() - 1);
      List<Executable> named = into.get(name);
      if (named == null) into.put(name, named = new ArrayList<>());
      if (!named.contains(method)) named.add(method);
    }
    if (!hidden || statics) return;
    // A hidden method is called through a declaration in a supertype.
    if (type.getSuperclass() != null) collect(type.getSuperclass(), false, into);
    for (Class<?> parent : type.getInterfaces()) collect(parent, false, into);
  }

  /** Whether the compiler wrote the method to lead to one of the others. */
  static boolean isBridgeToAnyOf(Executable method, List<Executable> all) {
    if (!(method instanceof Method) || !((Method) method).isBridge()) return false;
    boolean narrowed = false;
    for (Executable other : all) {
      if (((Method) other).isBridge() || !narrows(other, method)) continue;
      if (narrows(method, other)) return true;
      narrowed = true;
    }
    return narrowed && !publishesInheritedMethod(method);
  }

  /** javac also writes a bridge for a public method inherited from a class that is not public. */
  private static boolean publishesInheritedMethod(Executable bridge) {
    Class<?> parent = bridge.getDeclaringClass().getSuperclass();
    if (parent == null) return false;
    try {
      Method inherited = parent.getMethod(bridge.getName(), bridge.getParameterTypes());
      return !inherited.isBridge()
          && !Modifier.isPublic(inherited.getDeclaringClass().getModifiers())
          && Arrays.equals(inherited.getGenericParameterTypes(), inherited.getParameterTypes());
    } catch (NoSuchMethodException e) {
      return false;
    }
  }

  private static boolean hasParametersOfAny(Executable method, List<Executable> others) {
    for (Executable other : others) {
      if (Arrays.equals(method.getParameterTypes(), other.getParameterTypes())) return true;
    }
    return false;
  }
}
