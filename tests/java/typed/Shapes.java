package shapes;

import java.io.Serializable;
import java.util.*;
import java.util.function.*;

/** Signatures of every kind, for the generated types to describe. */
public class Shapes {
  public static void aBoolean(boolean x) {}
  public static void aChar(char x) {}
  public static void aByte(byte x) {}
  public static void anInt(int x) {}
  public static void aLong(long x) {}
  public static void aFloat(float x) {}
  public static void aDouble(double x) {}
  public static void boxedInt(Integer x) {}
  public static void boxedLong(Long x) {}
  public static void boxedBoolean(Boolean x) {}
  public static void string(String x) {}
  public static void chars(CharSequence x) {}
  public static void number(Number x) {}
  public static void comparable(Comparable<?> x) {}
  public static void serializable(Serializable x) {}
  public static void object(Object x) {}
  public static void bytes(byte[] x) {}
  public static void ints(int[] x) {}
  public static void strings(String[] x) {}
  public static void objects(Object[] x) {}
  public static void varargs(String... x) {}
  public static void list(List<String> x) {}
  public static void doubles(Collection<Double> x) {}
  public static void set(Set<?> x) {}
  public static void map(Map<?, ?> x) {}
  public static void runnable(Runnable x) {}
  public static void type(Class<?> x) {}
  public static void colour(Colour x) {}

  public static long fromSupplier(Supplier<Long> supplier) { return supplier.get(); }
  public static <T extends IntUnaryOperator> T bounded(T operator) { return operator; }
  public static int entries(Collection<? extends Map.Entry<?, ?>> x) { return x.size(); }
  public static int rows(Map<String, ? extends List<Long>> x) { return x.size(); }
  public static <T> T corner(List<? extends List<T>> x) { return x.get(0).get(0); }
  public static Short[] shorts() { return new Short[] {1}; }
  public static boolean[] flags() { return new boolean[] {true}; }
  public static long[][] grid() { return new long[][] {{1}}; }
  public static CharSequence text() { return "text"; }

  public enum Colour { RED, GREEN }

  public static class Base {
    public int size = 1;
    public Object label = "base";
    public final long id = 7;
    public static String shared = "shared";
    public Object value() { return 1; }
    public Base self() { return this; }
  }

  /** Hides a field with a method, another with a field, and narrows two results. */
  public static class Derived extends Base {
    public char label = 'd';
    public String size() { return "large"; }
    @Override public String value() { return "one"; }
    @Override public Derived self() { return this; }
  }

  public abstract static class Greeter {
    private final String name;
    protected Greeter(String name) { this.name = name; }
    protected abstract String greeting(int times);
    protected String name() { return name; }
    public String greet() { return greeting(2) + name; }
  }

  public interface Source<K, V> {
    String describe();
    V load(K key);
  }

  /** Makes an abstract method final, and has a protected one that is. */
  public abstract static class Loader<K, V> implements Source<K, V> {
    @Override public final String describe() { return "loader"; }
    protected final int limit() { return 3; }
  }

  public static class Pair<T> {
    public final T first;
    public Pair(T first, T second) { this.first = first; }
  }

  public class Inner {
    public Inner(List<String> names) {}
  }

  /** Names that mean something to TypeScript, or to the generated module. */
  public static class Ref<Arg, JavaValue> {
    public int constructor() { return 1; }
    public int delete(int function, int in) { return function + in; }
    public <Arg> Arg größe(Arg typeof) { return typeof; }
    public static String name() { return "name"; }
    public int $ = 2;
  }

  /** Overloads a method whose last parameter the generator knows. */
  public static class Settings extends HashMap<String, String> {
    public String getOrDefault() { return ""; }
  }

  public static class Explosive {
    static { Runtime.getRuntime().halt(9); }
    public static final Object FIELD = new Object();
  }

  public static class Needy {
    public Absent absent() { return null; }
  }
}

/** Removed after compiling. */
class Absent {}
