package holdfast;

import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletionStage;

/**
 * What the JavaScript side needs besides the program's own members. They are the first members of
 * each session, and take their arguments unconverted. src/java/messages/services.ts documents each.
 */
final class Services implements Member, Operation {
  private static final String[] NAMES = {
    "describe", "findClass", "classId", "classObject", "constructors", "nestedClasses", "pick",
    "same", "isInstance", "implement", "setCallback", "removeCallback", "setAsyncHandler", "serve",
    "settle", "takeDropped", "mute", "close", "checkCast", "fromTree", "toTree", "watch",
    "subclass", "share", "needToCollect"
  };

  private static final String FIND_REMEDY =
      "; give its name with the package, and its jar or root directory in startJvm's classPath";

  private final Session session;
  private final String name;

  private Services(Session session, String name) {
    this.session = session;
    this.name = name;
  }

  static void addTo(Session session) {
    for (String name : NAMES) session.catalog.add(new Services(session, name));
  }

  @Override
  public Operation select(Object[] arguments) {
    return this;
  }

  @Override
  public Object[] convert(Object[] arguments) {
    return arguments;
  }

  @Override
  public Object invoke(Object receiver, Object[] a) throws ClassNotFoundException {
    Catalog catalog = session.catalog;
    switch (name) {
      case "describe":
        return catalog.describe(type(a[0]), (Boolean) a[1]);
      case "findClass":
        return catalog.idOf(findClass(a[0]));
      case "classId":
        return catalog.idOf(Js.Exact.unwrap(a[0]).getClass());
      case "classObject":
        return type(a[0]);
      case "constructors":
        String title = "new " + type(a[0]).getName();
        return catalog.add(new Overloads(title, type(a[0]), Reflection.constructors(type(a[0]))));
      case "nestedClasses":
        return nestedClasses(type(a[0]));
      case "pick":
        return catalog.pick(type(a[0]), (Boolean) a[1], (String) a[2], (String) a[3]);
      case "same":
        return comparand(a[0]) == comparand(a[1]);
      case "isInstance":
        return type(a[0]).isInstance(Js.Exact.unwrap(a[1]));
      case "implement":
        return implement(((Js.Array) a[0]).elements, (JsObject) a[1], a[2]);
      case "setCallback":
        Registry.set(tag(a[0]), (JsObject) a[1]);
        return null;
      case "removeCallback":
        return Registry.remove(tag(a[0]));
      case "setAsyncHandler":
        session.asyncHandler = (JsObject) a[0];
        return null;
      case "serve":
        return session.handOver.serve((Boolean) a[0]);
      case "settle":
        session.handOver.settle((Integer) a[0], (Integer) a[1], a[2]);
        return null;
      case "takeDropped":
        return session.imports.takeDropped();
      case "mute":
        session.handOver.mute((Boolean) a[0]);
        return null;
      case "close":
        session.close();
        return null;
      case "checkCast":
        checkCast(Declared.of(type(a[0])), a[1]);
        return null;
      case "fromTree":
        return Copies.fromTree(a[0]);
      case "toTree":
        return Copies.toTree(object(a[0], Object.class, "copy to JavaScript"), (Boolean) a[1]);
      case "watch":
        CompletionStage<?> stage = object(a[0], CompletionStage.class, "make a promise");
        stage.whenComplete(new AsyncReply(session.asyncHandler, (Integer) a[1]));
        return null;
      case "subclass":
        return catalog.add(new Subclass(type(a[0]), arities(((Js.Array) a[1]).elements)));
      case "share":
        ByteBuffer buffer = session.offered;
        session.offered = null;
        return Shares.keep(buffer, (JsObject) a[0], ((Number) a[1]).longValue(), (Boolean) a[2]);
      case "needToCollect":
        return session.heap.need((Boolean) a[0], session.handles.count);
      default:
        throw new AssertionError(name);
    }
  }

  private Class<?> type(Object id) {
    return session.catalog.type((Integer) id);
  }

  private static Class<?> findClass(Object name) throws ClassNotFoundException {
    if (name instanceof Class) return (Class<?>) name;
    if (!(name instanceof String)) {
      throw Refusal.type(
          "Cannot find a class: expected a name or a class, not " + Js.describe(name));
    }
    String text = (String) name;
    if (text.endsWith("[]")) {
      return Array.newInstance(findClass(text.substring(0, text.length() - 2)), 0).getClass();
    }
    if (Primitives.named(text) != null) return Primitives.named(text);
    ClassLoader loader = Thread.currentThread().getContextClassLoader();
    if (loader == null) loader = ClassLoader.getSystemClassLoader();
    // Source code writes Map.Entry for Map$Entry.
    for (String binary = text.replace('/', '.'); ; ) {
      try {
        return Class.forName(binary, true, loader);
      } catch (ClassNotFoundException e) {
        int dot = binary.lastIndexOf('.');
        if (dot < 0) throw new ClassNotFoundException(name + FIND_REMEDY);
        binary = binary.substring(0, dot) + '$' + binary.substring(dot + 1);
      }
    }
  }

  private static void checkCast(Declared type, Object value) {
    if (Fit.of(value, type) != Fit.NONE) return;
    throw Conversion.refuse("Cannot cast: the value", type, value);
  }

  private static <T> T object(Object value, Class<T> type, String action) {
    if (value != null && !Js.isComposite(value) && Fit.of(value, type) != Fit.NONE) {
      return type.cast(Js.Exact.unwrap(value));
    }
    throw Refusal.type(
        "Cannot " + action + ": expected a " + type.getName() + ", not " + Js.describe(value));
  }

  private static Map<String, Integer> arities(Object[] pairs) {
    Map<String, Integer> arities = new TreeMap<>();
    for (Object pair : pairs) {
      Object[] parts = ((Js.Array) pair).elements;
      arities.put((String) parts[0], (Integer) parts[1]);
    }
    return arities;
  }

  private Object[] nestedClasses(Class<?> type) {
    List<Object> pairs = new ArrayList<>();
    try {
      for (Class<?> nested : type.getClasses()) {
        pairs.add(new Object[] {nested.getSimpleName(), session.catalog.idOf(nested)});
      }
    } catch (LinkageError e) {
      // A nested class that needs an absent library must not make its outer class unusable.
    }
    return pairs.toArray();
  }

  private static Object comparand(Object value) {
    if (value instanceof Js.Unsupported) {
      throw Refusal.type("Cannot compare Java objects: one is " + Js.describe(value));
    }
    return Js.Exact.unwrap(value);
  }

  private static Object tag(Object value) {
    boolean fits = Fit.of(value, Object.class) != Fit.NONE;
    Object tag = fits ? Conversion.to(Object.class, value) : null;
    // An array is copied, and no copy equals another.
    if (tag == null || tag.getClass().isArray()) {
      throw Refusal.type(
          "Cannot use "
              + Js.describe(value)
              + " as a tag: expected a string, number or Java object");
    }
    return tag;
  }

  private Object implement(Object[] ids, JsObject target, Object methods) {
    Declared[] interfaces = new Declared[ids.length];
    for (int i = 0; i < ids.length; i++) {
      Class<?> type = type(ids[i]);
      interfaces[i] = Declared.of(type);
      if (!type.isInterface()) {
        throw Refusal.type("Cannot implement " + type.getName() + ": it is not an interface");
      }
      if (methods == null && Interfaces.functionalMethod(type) == null) {
        throw Refusal.type(
            "Cannot implement "
                + type.getName()
                + " with a function: it is not a functional interface; pass an object");
      }
    }
    return target.implement(interfaces, (String[]) Conversion.to(String[].class, methods));
  }
}
