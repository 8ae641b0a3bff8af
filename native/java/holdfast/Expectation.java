package holdfast;

import java.util.concurrent.atomic.AtomicMarkableReference;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.AtomicStampedReference;

/**
 * A compare-and-set of an atomic reference. That goes by identity, which a string or box loses in
 * JavaScript, so the object that is held stands in for an expected one that reads the same.
 */
final class Expectation implements Operation {
  private final Candidate candidate;

  /** Whether the result is the value that was found, and not a boolean. */
  private final boolean exchanges;

  Expectation(Candidate candidate) {
    this.candidate = candidate;
    exchanges = candidate.target.getName().startsWith("compareAndExchange");
  }

  static boolean isFor(Candidate candidate) {
    Class<?> type = candidate.target.getDeclaringClass();
    return (type == AtomicReference.class
            || type == AtomicReferenceArray.class
            || type == AtomicStampedReference.class
            || type == AtomicMarkableReference.class)
        && candidate.target.getName().matches("(compareAnd|weakCompareAnd|attempt).*");
  }

  @Override
  public Object[] convert(Object[] arguments) {
    return candidate.convert(arguments);
  }

  @Override
  public Object invoke(Object receiver, Object[] arguments) throws Throwable {
    int index = receiver instanceof AtomicReferenceArray ? 1 : 0;
    Object expected = arguments[index];
    Object found = held(receiver, arguments[0]);
    do {
      arguments[index] = readAlike(found, expected) ? found : expected;
      found = candidate.invoke(receiver, arguments);
      // If another thread has just stored an equal object, failure would look like success.
    } while (exchanges && found != arguments[index] && readAlike(found, expected));
    return found;
  }

  private static Object held(Object atomic, Object index) {
    if (atomic instanceof AtomicReference) return ((AtomicReference<?>) atomic).get();
    if (atomic instanceof AtomicStampedReference) {
      return ((AtomicStampedReference<?>) atomic).getReference();
    }
    if (atomic instanceof AtomicMarkableReference) {
      return ((AtomicMarkableReference<?>) atomic).getReference();
    }
    boolean indexed = atomic instanceof AtomicReferenceArray && index instanceof Integer;
    return indexed ? ((AtomicReferenceArray<?>) atomic).get((Integer) index) : null;
  }

  private static boolean readAlike(Object a, Object b) {
    return a != null && b != null && Encoder.isPlain(a) && asRead(a).equals(asRead(b));
  }

  private static Object asRead(Object value) {
    if (value instanceof Character) return value.toString();
    boolean number = value instanceof Number && Encoder.isPlain(value) && !(value instanceof Long);
    return number ? (Object) ((Number) value).doubleValue() : value;
  }
}
