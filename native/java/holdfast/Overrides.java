package holdfast;

import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Decides which of a class's methods the methods of a JavaScript object replace. */
final class Overrides {
  /** The methods that call JavaScript, and the key under which it has each. */
  final List<Method> replaced = new ArrayList<>();

  final List<String> keys = new ArrayList<>();

  /** The protected methods that keep their bodies, and become public for JavaScript to call. */
  final List<Method> published = new ArrayList<>();

  private final Class<?> type;

  /** {@code arities} has the number of parameters of each of the object's methods, by key. */
  Overrides(Class<?> type, Map<String, Integer> arities) {
    this.type = type;
    Collection<Method> methods = inherited(type);
    List<Executable> missing = new ArrayList<>();
    for (Method method : methods) {
      int modifiers = method.getModifiers();
      String key = isOverridable(method) ? keyFor(method, methods, arities) : null;
      if (key != null) {
        replaced.add(method);
        keys.add(key);
      } else if (Modifier.isAbstract(modifiers)) {
        if (!isOverridable(method)) throw refusal(method.getName() + " is for its package alone");
        missing.add(method);
      } else if (Modifier.isProtected(modifiers)) {
        // To override finalize would make every object finalizable.
        if (method.getDeclaringClass() != Object.class) published.add(method);
      }
    }
    for (String key : arities.keySet()) if (!keys.contains(key)) checkUnused(key, methods);
    if (!missing.isEmpty()) {
      throw refusal("the object lacks these abstract methods:" + Overloads.list(missing));
    }
  }

  /** The instance methods that the class has, each in its last declaration. */
  private static Collection<Method> inherited(Class<?> type) {
    Map<String, Method> methods = new TreeMap<>();
    Set<String> seen = new HashSet<>();
    for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
      add(owner.getDeclaredMethods(), seen, methods);
    }
    add(type.getMethods(), seen, methods);
    return methods.values();
  }

  private static void add(Method[] declared, Set<String> seen, Map<String, Method> methods) {
    List<Executable> siblings = Arrays.asList(declared);
    for (Method method : declared) {
      if ((method.getModifiers() & (Modifier.STATIC | Modifier.PRIVATE)) != 0) continue;
      String key = exactKey(method);
      // A bridge leads to the method that it stands for, replaced or not.
      if (seen.add(key) && !Reflection.isBridgeToAnyOf(method, siblings)) methods.put(key, method);
    }
  }

  private static boolean isOverridable(Method method) {
    int modifiers = method.getModifiers();
    return Reflection.isOpenToSubclasses(modifiers) && !Modifier.isFinal(modifiers);
  }

  private static String exactKey(Method method) {
    return method.getName() + Candidate.signature(method);
  }

  /** The concrete overloads of an abstract method are as a rule written in terms of it. */
  private static String keyFor(
      Method method, Collection<Method> all, Map<String, Integer> arities) {
    if (arities.containsKey(exactKey(method))) return exactKey(method);
    String name = method.getName();
    Integer arity = arities.get(name);
    if (arity == null) return null;
    if (Modifier.isAbstract(method.getModifiers())) return name;
    for (Method other : all) {
      if (!other.getName().equals(name) || !Modifier.isAbstract(other.getModifiers())) continue;
      if (arity <= other.getParameterCount() && !arities.containsKey(exactKey(other))) return null;
    }
    return name;
  }

  /** An object may have methods of its own, but none that looks as if Java would call it. */
  private void checkUnused(String key, Collection<Method> methods) {
    int parenthesis = key.indexOf('(');
    String name = parenthesis < 0 ? key : key.substring(0, parenthesis);
    List<Executable> overridable = new ArrayList<>();
    boolean isFinal = false;
    for (Method method : methods) {
      if (!method.getName().equals(name)) continue;
      if (isOverridable(method)) overridable.add(method);
      else isFinal |= Reflection.isOpenToSubclasses(method.getModifiers());
    }
    if (isFinal && overridable.isEmpty()) throw refusal("its method " + name + " is final");
    if (parenthesis < 0) return;
    String candidates = overridable.isEmpty() ? "" : "; there are:" + Overloads.list(overridable);
    throw refusal("it has no method " + key + " to replace" + candidates);
  }

  private Refusal refusal(String reason) {
    return Subclass.refusal(type, reason);
  }
}
