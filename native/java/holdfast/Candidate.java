package holdfast;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.StringJoiner;

/** One way to call a method or constructor. One with varargs has two: spread, and with an array. */
final class Candidate implements Operation {
  final Executable target;
  final boolean spread;
  private final Class<?>[] parameters;
  private final boolean returnsVoid;
  private final boolean takesComparable;

  /** The class of the receiver; null if none is needed. */
  private final Class<?> receiverType;

  /** The class that it was found in, which may fix type variables. */
  private final Class<?> owner;

  /** Read when first needed, since parsing signatures is slow. */
  private Declared[] declared;

  Candidate(Class<?> owner, Executable target, boolean spread) {
    this.owner = owner;
    this.target = Reflection.opened(target);
    this.spread = spread;
    parameters = target.getParameterTypes();
    takesComparable = Arrays.asList(parameters).contains(Comparable.class);
    boolean method = target instanceof Method;
    returnsVoid = method && ((Method) target).getReturnType() == void.class;
    receiverType =
        method && !Modifier.isStatic(target.getModifiers()) ? target.getDeclaringClass() : null;
  }

  boolean takes(int count) {
    return spread ? count >= parameters.length - 1 : count == parameters.length;
  }

  /** The type of the argument at {@code index}. */
  Class<?> parameter(int index) {
    int last = parameters.length - 1;
    return spread && index >= last ? parameters[last].getComponentType() : parameters[index];
  }

  /** The same, with as much of its declaration as matters to whether {@code value} fits. */
  Declared parameterFor(int index, Object value) {
    Class<?> erased = parameter(index);
    if (!Js.isComposite(value)) return Declared.of(erased);
    Declared type = declared(index);
    return type.raw == erased || Fit.of(value, type) != Fit.NONE ? type : Declared.of(erased);
  }

  private Declared declared(int index) {
    if (declared == null) declared = Declared.of(owner).parametersOf(target);
    int last = parameters.length - 1;
    return spread && index >= last ? declared[last].element() : declared[index];
  }

  /** The worst fit among the arguments. */
  int fit(Object[] arguments) {
    if (!takes(arguments.length)) return Fit.NONE;
    int worst = Fit.STRICT;
    for (int i = 0; i < arguments.length; i++) {
      worst = Math.max(worst, Fit.of(arguments[i], parameterFor(i, arguments[i])));
    }
    return worst;
  }

  @Override
  public Object[] convert(Object[] arguments) {
    if (takesComparable) widenComparands(arguments);
    int fixed = spread ? parameters.length - 1 : parameters.length;
    Object[] converted = spread ? new Object[parameters.length] : arguments;
    for (int i = 0; i < fixed; i++) {
      Object value = convert(i, arguments[i]);
      if (spread || value != arguments[i]) converted[i] = value;
    }
    if (spread) converted[fixed] = Conversion.toArray(restType(arguments), arguments, fixed);
    return converted;
  }

  /** No Integer can be compared with a Double, so a {@code T extends Comparable} gets one box. */
  private void widenComparands(Object[] arguments) {
    for (int i = 0; i < arguments.length; i++) {
      if (!(arguments[i] instanceof Double) || parameter(i) != Comparable.class) continue;
      for (int j = 0; j < arguments.length; j++) {
        Type variable = arguments[j] instanceof Integer ? variableOf(j) : null;
        if (variable != null && variable.equals(variableOf(i))) {
          arguments[j] = ((Integer) arguments[j]).doubleValue();
        }
      }
    }
  }

  private Type variableOf(int index) {
    return Declared.variableOf(target, Math.min(index, parameters.length - 1));
  }

  private Object convert(int index, Object value) {
    Class<?> erased = parameters[index];
    if (erased.isPrimitive() || erased == String.class || !Js.isOpen(value)) {
      return Conversion.to(erased, value);
    }
    return Conversion.preferring(declared(index), erased, value);
  }

  private Declared restType(Object[] arguments) {
    int first = parameters.length - 1;
    Declared type = declared(first);
    for (int i = first; i < arguments.length; i++) {
      if (Fit.of(arguments[i], type) == Fit.NONE) return Declared.of(parameter(first));
    }
    return type;
  }

  /**
   * Goes through reflection, not straight from JNI, so that the callee has a caller on the class
   * path. DriverManager, ServiceLoader and Logger all look at theirs.
   */
  @Override
  public Object invoke(Object receiver, Object[] arguments) throws Throwable {
    if (receiverType != null && !receiverType.isInstance(receiver)) throw wrongReceiver(receiver);
    try {
      if (target instanceof Constructor) {
        return new Js.Exact(((Constructor<?>) target).newInstance(arguments));
      }
      Object result = ((Method) target).invoke(receiver, arguments);
      return returnsVoid ? Js.UNDEFINED : result;
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }

  private Refusal wrongReceiver(Object receiver) {
    return Refusal.type(
        "Cannot call "
            + this
            + ": `this` must be an instance of "
            + receiverType.getName()
            + (receiver == null
                ? "; call the method on its object, or bind it"
                : ", not " + Js.describe(receiver)));
  }

  /** The JNI signature of a method or constructor. */
  static String signature(Executable target) {
    StringBuilder text = new StringBuilder("(");
    for (Class<?> type : target.getParameterTypes()) text.append(Primitives.descriptor(type));
    Class<?> result = target instanceof Method ? ((Method) target).getReturnType() : void.class;
    return text.append(')').append(Primitives.descriptor(result)).toString();
  }

  /** The parameters as Java spells them, in parentheses. */
  static String parameterList(Executable target) {
    StringJoiner list = new StringJoiner(", ");
    for (Class<?> type : target.getParameterTypes()) list.add(type.getTypeName());
    String text = list.toString();
    return "(" + (target.isVarArgs() ? text.substring(0, text.length() - 2) + "..." : text) + ")";
  }

  @Override
  public String toString() {
    return target.getName() + parameterList(target);
  }
}
