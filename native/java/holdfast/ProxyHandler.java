package holdfast;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;

/** Sends the calls of a dynamic proxy to a JavaScript object or function. */
final class ProxyHandler implements InvocationHandler {
  private static final Object[] NO_ARGUMENTS = {};

  private final JsObject target;
  private final Declared[] interfaces;

  /** The names of the object's methods, sorted; null for a function. */
  private final String[] methods;

  ProxyHandler(JsObject target, Declared[] interfaces, String[] methods) {
    this.interfaces = interfaces;
    this.target = target;
    this.methods = methods;
    if (methods != null) Arrays.sort(methods);
  }

  @Override
  public Object invoke(Object proxy, Method method, Object[] given) throws Throwable {
    Object[] arguments = given == null ? NO_ARGUMENTS : given;
    String name = method.getName();
    boolean ofObject = method.getDeclaringClass() == Object.class;
    if ((ofObject || method.isDefault()) && !defines(name)) {
      return ofObject
          ? invokeObjectMethod(proxy, name, arguments)
          : Interfaces.invokeDefault(proxy, method, arguments);
    }
    String key = methods == null ? null : name;
    return Callback.proxied(target, key, ownerOf(method), method, arguments).call();
  }

  private Declared ownerOf(Method method) {
    int i = interfaces.length - 1;
    while (i > 0 && !method.getDeclaringClass().isAssignableFrom(interfaces[i].raw)) i--;
    return interfaces[i];
  }

  private boolean defines(String name) {
    return methods != null && Arrays.binarySearch(methods, name) >= 0;
  }

  /** Proxies of one JavaScript object are equal. */
  private Object invokeObjectMethod(Object proxy, String name, Object[] arguments) {
    if (name.equals("hashCode")) return target.id;
    if (name.equals("toString")) {
      return proxy.getClass().getInterfaces()[0].getName() + " in JavaScript #" + target.id;
    }
    Object other = arguments[0];
    if (other == null || !Proxy.isProxyClass(other.getClass())) return false;
    InvocationHandler handler = Proxy.getInvocationHandler(other);
    return handler instanceof ProxyHandler && ((ProxyHandler) handler).target == target;
  }
}
