package holdfast;

import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.Map;

/** A JavaScript function, object or error. JavaScript keeps it for as long as Java keeps this. */
final class JsObject {
  final Session session;
  final int id;

  /** A function's declared number of parameters. */
  final int arity;

  private Map<Class<?>, Object> proxies;

  JsObject(Session session, int id, int arity) {
    this.session = session;
    this.id = id;
    this.arity = arity;
  }

  /** This function as an interface: always the same object, so a listener can be removed. */
  synchronized Object as(Class<?> type) {
    if (proxies == null) proxies = new HashMap<>(2);
    Object proxy = proxies.get(type);
    if (proxy == null) {
      proxy = implement(new Class<?>[] {type}, null);
      proxies.put(type, proxy);
    }
    return proxy;
  }

  /** A proxy that calls this object's {@code methods}, or this function if they are null. */
  Object implement(Class<?>[] interfaces, String[] methods) {
    ProxyHandler handler = new ProxyHandler(this, methods);
    IllegalArgumentException failure = null;
    // The loader must see all the interfaces, and be that of any which is not public.
    for (Class<?> type : interfaces) {
      try {
        return Proxy.newProxyInstance(type.getClassLoader(), interfaces, handler);
      } catch (IllegalArgumentException e) {
        failure = e;
      }
    }
    throw Refusal.type("Cannot implement " + interfaces[0].getName() + ": " + failure.getMessage());
  }
}
