package holdfast;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;

/** A field: read with no argument, and written with one. */
final class FieldAccess implements Member, Operation {
  private final Field field;
  private final Class<?> owner;
  private boolean opened;
  private Declared declared;

  FieldAccess(Class<?> owner, Field field) {
    this.owner = owner;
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
    if (declared == null) declared = Declared.of(owner).typeOf(field);
    if (!Fit.either(arguments[0], declared, field.getType())) {
      throw Conversion.refuse("Cannot set " + name() + ": the value", declared, arguments[0]);
    }
    return this;
  }

  @Override
  public Object[] convert(Object[] arguments) {
    if (arguments.length == 0) return arguments;
    arguments[0] = Conversion.preferring(declared, field.getType(), arguments[0]);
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
