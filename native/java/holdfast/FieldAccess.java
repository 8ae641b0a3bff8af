package holdfast;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;

/** A field: read with no argument, and written with one. */
final class FieldAccess implements Member, Operation {
  private final Field field;
  private boolean opened;

  FieldAccess(Field field) {
    this.field = field;
  }

  @Override
  public Operation select(Object[] arguments) {
    if (!opened) Reflection.opened(field);
    opened = true;
    if (arguments.length == 0) return this;
    if (Modifier.isFinal(field.getModifiers())) {
      throw Refusal.type("Cannot set " + name() + ": the field is final");
    }
    if (Fit.of(arguments[0], field.getType()) == Fit.NONE) {
      String context = "Cannot set " + name() + ": the value";
      throw Conversion.refuse(context, field.getType(), arguments[0]);
    }
    return this;
  }

  @Override
  public Object[] convert(Object[] arguments) {
    if (arguments.length > 0) arguments[0] = Conversion.to(field.getType(), arguments[0]);
    return arguments;
  }

  @Override
  public Object invoke(Object receiver, Object[] arguments) throws IllegalAccessException {
    boolean needsReceiver = !Modifier.isStatic(field.getModifiers());
    if (needsReceiver && !field.getDeclaringClass().isInstance(receiver)) {
      throw Refusal.type("Cannot use " + name() + ": `this` is " + Js.describe(receiver));
    }
    if (arguments.length == 0) return field.get(receiver);
    field.set(receiver, arguments[0]);
    return Js.UNDEFINED;
  }

  private String name() {
    return field.getDeclaringClass().getName() + "." + field.getName();
  }
}
