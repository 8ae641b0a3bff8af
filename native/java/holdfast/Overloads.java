package holdfast;

import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The methods or constructors of one name, and the choices already made among them. */
final class Overloads implements Member {
  private static final int MAX_CHOICES = 32;

  private final String name;
  private final Class<?> owner;
  private final List<Executable> all;
  private List<Candidate> candidates;
  private Choice[] choices = {};

  /** {@code name} is how errors call them. Nothing is examined until the first call. */
  Overloads(String name, Class<?> owner, List<Executable> all) {
    this.name = name;
    this.owner = owner;
    this.all = all;
  }

  @Override
  public Operation select(Object[] arguments) {
    for (Choice choice : choices) if (choice.matches(arguments)) return choice.operation;
    return choose(arguments);
  }

  /** The overload with {@code count} ints and an int result, which any ints select; else null. */
  Method intMethod(int count) {
    String signature = "(" + "I".repeat(count) + ")I";
    for (Executable target : Reflection.withoutBridges(all)) {
      if (Candidate.signature(target).equals(signature)) return (Method) target;
    }
    return null;
  }

  /** Lines that list the methods with their JNI signatures. */
  static String list(List<Executable> targets) {
    List<String> lines = new ArrayList<>();
    for (Executable target : targets) {
      String declaration = target.getName() + Candidate.parameterList(target);
      String line = "\n  " + declaration + "  " + Candidate.signature(target);
      if (!lines.contains(line)) lines.add(line);
    }
    Collections.sort(lines);
    return String.join("", lines);
  }

  private Operation choose(Object[] arguments) {
    if (candidates == null) candidates = listCandidates();
    List<Candidate> best = Resolution.best(candidates, arguments);
    if (best.size() != 1) throw best.isEmpty() ? noneFits(arguments) : ambiguous(best, arguments);
    Candidate chosen = best.get(0);
    Operation operation =
        Expectation.isFor(chosen) ? new Expectation(chosen) : Lookup.around(chosen, owner);
    remember(arguments, operation);
    return operation;
  }

  private List<Candidate> listCandidates() {
    List<Candidate> candidates = new ArrayList<>();
    for (Executable target : Reflection.withoutBridges(all)) {
      candidates.add(new Candidate(owner, target, false));
      if (target.isVarArgs()) candidates.add(new Candidate(owner, target, true));
    }
    return candidates;
  }

  private void remember(Object[] arguments, Operation operation) {
    Object[] keys = new Object[arguments.length];
    for (int i = 0; i < keys.length; i++) {
      if ((keys[i] = Fit.keyOf(arguments[i])) == null) return;
    }
    // The newest comes first: a loop that counts up has left the smaller magnitudes behind.
    Choice[] more = new Choice[Math.min(choices.length + 1, MAX_CHOICES)];
    more[0] = new Choice(keys, operation);
    System.arraycopy(choices, 0, more, 1, more.length - 1);
    choices = more;
  }

  private Refusal ambiguous(List<Candidate> best, Object[] arguments) {
    return Refusal.type(
        "Cannot call "
            + name
            + ": the arguments ("
            + Js.describeAll(arguments)
            + ") are ambiguous; pick one of these with jvm.method:"
            + list(targetsOf(best)));
  }

  private Refusal noneFits(Object[] arguments) {
    if (candidates.isEmpty()) {
      return Refusal.type("Cannot call " + name + ": it is abstract or has no public constructor");
    }
    Candidate only = onlyOneTaking(arguments.length);
    for (int i = 0; only != null && i < arguments.length; i++) {
      Declared type = only.parameterFor(i, arguments[i]);
      if (Fit.of(arguments[i], type) != Fit.NONE) continue;
      String call = name + Candidate.parameterList(only.target);
      return Conversion.refuse("Cannot call " + call + ": argument " + (i + 1), type, arguments[i]);
    }
    return Refusal.type(
        "Cannot call "
            + name
            + ": no overload takes ("
            + Js.describeAll(arguments)
            + "); the candidates are:"
            + list(targetsOf(candidates)));
  }

  /** The candidate to blame, if only one method takes that many arguments. */
  private Candidate onlyOneTaking(int count) {
    Candidate only = null;
    for (Candidate candidate : candidates) {
      if (!candidate.takes(count)) continue;
      if (only != null && only.target != candidate.target) return null;
      only = candidate;
    }
    return only;
  }

  private static List<Executable> targetsOf(List<Candidate> candidates) {
    List<Executable> targets = new ArrayList<>();
    for (Candidate candidate : candidates) targets.add(candidate.target);
    return targets;
  }

  private static final class Choice {
    final Object[] keys;
    final Operation operation;

    Choice(Object[] keys, Operation operation) {
      this.keys = keys;
      this.operation = operation;
    }

    boolean matches(Object[] arguments) {
      if (arguments.length != keys.length) return false;
      for (int i = 0; i < keys.length; i++) if (Fit.keyOf(arguments[i]) != keys[i]) return false;
      return true;
    }
  }
}
