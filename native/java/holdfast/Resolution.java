package holdfast;

import java.util.ArrayList;
import java.util.List;

/** Overload resolution after JLS 15.12.2, with two last phases for {@link Fit#LOOSE} fits. */
final class Resolution {
  private static final int NEVER = Integer.MAX_VALUE;

  private Resolution() {}

  /** The most specific of the applicable candidates: none, one, or several if it is ambiguous. */
  static List<Candidate> best(List<Candidate> candidates, Object[] arguments) {
    List<Candidate> applicable = new ArrayList<>();
    int earliest = NEVER;
    for (Candidate candidate : candidates) {
      int phase = phase(candidate, arguments);
      if (phase == NEVER || phase > earliest) continue;
      if (phase < earliest) applicable.clear();
      earliest = phase;
      applicable.add(candidate);
    }
    List<Candidate> best = new ArrayList<>();
    for (Candidate candidate : applicable) {
      if (!isBeaten(candidate, applicable, arguments)) best.add(candidate);
    }
    return best;
  }

  private static int phase(Candidate candidate, Object[] arguments) {
    int fit = candidate.fit(arguments);
    if (fit == Fit.NONE) return NEVER;
    if (fit == Fit.LOOSE) return candidate.spread ? 5 : 4;
    return candidate.spread ? 3 : fit == Fit.BOXED ? 2 : 1;
  }

  private static boolean isBeaten(Candidate candidate, List<Candidate> others, Object[] arguments) {
    for (Candidate other : others) {
      if (other != candidate
          && isAsSpecific(other, candidate, arguments)
          && !isAsSpecific(candidate, other, arguments)) return true;
    }
    return false;
  }

  private static boolean isAsSpecific(Candidate a, Candidate b, Object[] arguments) {
    int count = arguments.length;
    for (int i = 0; i < count; i++) {
      Object value = arguments[i];
      if (!isAsSpecific(a.parameterFor(i, value), b.parameterFor(i, value), value)) return false;
    }
    // Varargs that get no argument still count.
    boolean unused = b.spread && b.target.getParameterCount() == count + 1;
    return !unused || Primitives.isSubtype(a.parameter(count), b.parameter(count));
  }

  private static boolean isAsSpecific(Declared first, Declared second, Object value) {
    Class<?> a = first.raw;
    Class<?> b = second.raw;
    if (a == b) return true;
    int difference = Fit.of(value, first) - Fit.of(value, second);
    if (difference != 0) return difference < 0;
    if (Primitives.isSubtype(a, b)) return true;
    if (Fit.of(value, a) == Fit.LOOSE && (Fit.isNumber(value) || value instanceof String)) {
      // Boxes rank as their contents do, just after them.
      if (Primitives.plain(a) == Primitives.plain(b)) return a.isPrimitive();
      return Primitives.isSubtype(Primitives.plain(a), Primitives.plain(b));
    }
    // As for a lambda, an interface that takes the result beats one that drops it.
    if (value instanceof JsObject) return !isVoid(a) && isVoid(b);
    if (!(value instanceof Js.Array) || !a.isArray() || !b.isArray()) return false;
    Object[] elements = ((Js.Array) value).elements;
    for (Object element : elements) {
      if (!isAsSpecific(first.element(), second.element(), element)) return false;
    }
    return elements.length > 0;
  }

  private static boolean isVoid(Class<?> functional) {
    return Interfaces.functionalMethod(functional).getReturnType() == void.class;
  }
}
