package holdfast;

import java.lang.invoke.MethodHandles;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;

/** Reflection on interfaces. */
final class Interfaces {
  private static final ClassValue<Method> FUNCTIONAL =
      new ClassValue<Method>() {
        @Override
        protected Method computeValue(Class<?> type) {
          return findFunctionalMethod(type);
        }
      };

  /** {@code InvocationHandler.invokeDefault}, or null before Java 16. */
  private static final Method INVOKE_DEFAULT =
      find(InvocationHandler.class, "invokeDefault", Object.class, Method.class, Object[].class);

  private Interfaces() {}

  /** The one abstract method of a functional interface; null for any other type. */
  static Method functionalMethod(Class<?> type) {
    return type.isInterface() ? FUNCTIONAL.get(type) : null;
  }

  /** Runs the body that a default method has in its interface. */
  static Object invokeDefault(Object proxy, Method method, Object[] arguments) throws Throwable {
    Class<?> type = method.getDeclaringClass();
    if (INVOKE_DEFAULT == null || !Reflection.isPublic(type)) {
      return MethodHandles.privateLookupIn(type, MethodHandles.lookup())
          .unreflectSpecial(method, type)
          .asFixedArity()
          .bindTo(proxy)
          .invokeWithArguments(arguments);
    }
    try {
      return INVOKE_DEFAULT.invoke(null, proxy, method, arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }

  private static Method findFunctionalMethod(Class<?> type) {
    Method found = null;
    for (Method method : type.getMethods()) {
      if (!Modifier.isAbstract(method.getModifiers())) continue;
      if (find(Object.class, method.getName(), method.getParameterTypes()) != null) continue;
      if (found == null || overrides(method, found)) found = method;
      else if (!overrides(found, method)) return null;
    }
    return found;
  }

  /** Whether the first redeclares the second, perhaps with type arguments filled in. */
  private static boolean overrides(Method method, Method other) {
    return method.getDeclaringClass() != other.getDeclaringClass()
        && Reflection.narrows(method, other);
  }

  private static Method find(Class<?> type, String name, Class<?>... parameters) {
    try {
      return type.getMethod(name, parameters);
    } catch (NoSuchMethodException e) {
      return null;
    }
  }
}
