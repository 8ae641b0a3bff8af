package holdfast;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/** The constructors of a class of {@code jvm.extend}. Their first argument is the JS object. */
final class Subclass implements Member {
  private final Declared parent;
  private final Overrides overrides;
  private final Overloads constructors;
  private final Class<?> type;

  Subclass(Class<?> parent, Map<String, Integer> arities) {
    if (parent.isInterface()) throw refusal(parent, "it is an interface; use jvm.implement");
    if (Modifier.isFinal(parent.getModifiers())) throw refusal(parent, "it is final");
    if (!Reflection.isOpenToSubclasses(parent.getModifiers()) || !Reflection.isExported(parent)) {
      throw refusal(parent, "it is not public");
    }
    List<Executable> usable = new ArrayList<>();
    for (Constructor<?> constructor : parent.getDeclaredConstructors()) {
      if (Reflection.isOpenToSubclasses(constructor.getModifiers())) usable.add(constructor);
    }
    if (usable.isEmpty()) throw refusal(parent, "it has no public or protected constructor");
    this.parent = Declared.of(parent);
    overrides = new Overrides(parent, arities);
    constructors = new Overloads("new " + parent.getName(), parent, usable);
    try {
      type = new Loader(parent).define(SubclassWriter.write(parent, usable, overrides));
    } catch (IncompatibleClassChangeError e) {
      throw refusal(parent, e.getMessage());
    }
  }

  static Refusal refusal(Class<?> parent, String reason) {
    return Refusal.type("Cannot extend " + parent.getName() + ": " + reason);
  }

  @Override
  public Operation select(Object[] arguments) {
    Candidate chosen = (Candidate) constructors.select(rest(arguments));
    return new Construction(chosen, new Handler((JsObject) arguments[0]));
  }

  private static Object[] rest(Object[] arguments) {
    return Arrays.copyOfRange(arguments, 1, arguments.length);
  }

  private final class Construction implements Operation {
    private final Candidate chosen;
    private final Handler handler;

    Construction(Candidate chosen, Handler handler) {
      this.chosen = chosen;
      this.handler = handler;
    }

    @Override
    public Object[] convert(Object[] arguments) {
      return chosen.convert(rest(arguments));
    }

    @Override
    public Object invoke(Object receiver, Object[] arguments) throws Throwable {
      Object[] all = Arrays.copyOf(arguments, arguments.length + 1);
      all[arguments.length] = handler;
      try {
        return type.getConstructor(SubclassWriter.parametersFor(chosen.target)).newInstance(all);
      } catch (InvocationTargetException e) {
        throw e.getCause();
      }
    }
  }

  /** Gets the number of a replaced method, and its arguments. */
  private final class Handler implements BiFunction<Integer, Object[], Object> {
    private final JsObject target;

    Handler(JsObject target) {
      this.target = target;
    }

    @Override
    public Object apply(Integer index, Object[] arguments) {
      Method method = overrides.replaced.get(index);
      try {
        String key = overrides.keys.get(index);
        return Callback.proxied(target, key, parent, method, arguments).call();
      } catch (RuntimeException | Error e) {
        throw e;
      } catch (Throwable e) {
        for (Class<?> declared : method.getExceptionTypes()) {
          if (declared.isInstance(e)) throw Subclass.<RuntimeException>unchecked(e);
        }
        throw new UndeclaredThrowableException(e);
      }
    }
  }

  /** Only the compiler checks exceptions. */
  @SuppressWarnings("unchecked")
  private static <T extends Throwable> T unchecked(Throwable thrown) throws T {
    throw (T) thrown;
  }

  private static final class Loader extends ClassLoader {
    Loader(Class<?> parent) {
      super(parent.getClassLoader());
    }

    Class<?> define(byte[] bytes) {
      return defineClass(null, bytes, 0, bytes.length);
    }
  }
}
