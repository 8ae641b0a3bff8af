package holdfast;

import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A JavaScript function, object or error. JavaScript keeps it for as long as Java keeps this. */
final class JsObject {
  final Session session;
  final int id;

  /** A function's declared number of parameters. */
  final int arity;

  private Map<Object, Object> proxies;

  JsObject(Session session, int id, int arity) {
    this.session = session;
    this.id = id;
    this.arity = arity;
  }

  /** This function as an interface: always the same object, so a listener can be removed. */
  synchronized Object as(Declared type) {
    if (proxies == null) proxies = new HashMap<>(2);
    // Only results that are converted in another way call for another object.
    Declared result = type.resultOf(Interfaces.functionalMethod(type.raw));
    Object key = result.steers ? List.of(type.raw, result) : type.raw;
    Object proxy = proxies.get(key);
    if (proxy == null) {
      proxy = implement(new Declared[] {result.steers ? type : Declared.of(type.raw)}, null);
      proxies.put(key, proxy);
    }
    return proxy;
  }

  /** A proxy that calls this object's {@code methods}, or this function if they are null. */
  Object implement(Declared[] types, String[] methods) {
    Class<?>[] interfaces = new Class<?>[types.length];
    for (int i = 0; i < types.length; i++) interfaces[i] = types[i].raw;
    ProxyHandler handler = new ProxyHandler(this, types, methods);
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
