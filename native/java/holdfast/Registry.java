package holdfast;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The handler of each tag, shared by every JavaScript thread of the process. */
final class Registry {
  private static final Map<Object, JsObject> HANDLERS = new ConcurrentHashMap<>();

  private Registry() {}

  static void set(Object tag, JsObject handler) {
    HANDLERS.put(tag, handler);
  }

  static boolean remove(Object tag) {
    return HANDLERS.remove(tag) != null;
  }

  static void removeAll(Session session) {
    for (Map.Entry<Object, JsObject> entry : HANDLERS.entrySet()) {
      if (entry.getValue().session == session) HANDLERS.remove(entry.getKey(), entry.getValue());
    }
  }

  /** The tag's handler, or null. */
  static JsObject get(Object tag) {
    JsObject handler = HANDLERS.get(tag);
    return handler != null && handler.session.isOpen() ? handler : null;
  }

  /** A handler's arguments. Java passes a lone {@code null} parameter as a null array. */
  static Object[] arguments(Object originator, Object[] parameters) {
    if (parameters == null) return new Object[] {originator, null};
    Object[] all = new Object[parameters.length + 1];
    all[0] = originator;
    System.arraycopy(parameters, 0, all, 1, parameters.length);
    return all;
  }
}
