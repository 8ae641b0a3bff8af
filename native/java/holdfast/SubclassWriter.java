package holdfast;

import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;

/**
 * Writes the class of {@code jvm.extend}, since a JRE has no compiler. It names no class of
 * Holdfast's, which its loader might not see, and has no branch, which would need a stack map.
 */
final class SubclassWriter {
  // Instructions, from chapter 6 of the JVM's specification.
  private static final int SIPUSH = 0x11;
  private static final int ILOAD = 0x15;
  private static final int ALOAD_0 = 0x2a;
  private static final int AASTORE = 0x53;
  private static final int DUP = 0x59;
  private static final int IRETURN = 0xac;
  private static final int RETURN = 0xb1;
  private static final int GETFIELD = 0xb4;
  private static final int PUTFIELD = 0xb5;
  private static final int INVOKEVIRTUAL = 0xb6;
  private static final int INVOKESPECIAL = 0xb7;
  private static final int INVOKESTATIC = 0xb8;
  private static final int INVOKEINTERFACE = 0xb9;
  private static final int ANEWARRAY = 0xbd;
  private static final int CHECKCAST = 0xc0;

  /** Ends the name of a method that calls a final one, which it may not override. */
  static final String ALIAS = " ";

  private static final int VARARGS = 0x80;

  /** The handler, the method's number, an array twice, an index and a long. */
  private static final int STACK_FOR_CALLBACK = 7;

  private static final String HANDLER = "handler";
  private static final String HANDLER_TYPE = Primitives.descriptor(BiFunction.class);

  private final Class<?> parent;
  private final ClassFile file;
  private final int handler;

  private SubclassWriter(Class<?> parent) {
    this.parent = parent;
    file = new ClassFile("holdfast.subclass." + parent.getName(), parent);
    handler = file.addField(Modifier.PRIVATE | Modifier.FINAL, HANDLER, HANDLER_TYPE);
  }

  static byte[] write(Class<?> parent, List<Executable> constructors, Overrides overrides) {
    SubclassWriter writer = new SubclassWriter(parent);
    for (Executable constructor : constructors) writer.addConstructor(constructor);
    for (int i = 0; i < overrides.replaced.size(); i++) {
      writer.addCallback(overrides.replaced.get(i), i);
    }
    for (Method method : overrides.published) writer.addSuperCall(method);
    return writer.file.toBytes();
  }

  /** The parameters of the subclass's constructor: those of its parent's, then the handler. */
  static Class<?>[] parametersFor(Executable constructor) {
    int count = constructor.getParameterCount();
    Class<?>[] parameters = Arrays.copyOf(constructor.getParameterTypes(), count + 1);
    parameters[count] = BiFunction.class;
    return parameters;
  }

  /** Sets the handler first, since the parent's constructor may call a replaced method. */
  private void addConstructor(Executable constructor) {
    String signature = Candidate.signature(constructor);
    int slots = slotsOf(constructor);
    ClassFile.Bytes code = new ClassFile.Bytes().u1(ALOAD_0);
    load(code, BiFunction.class, slots);
    code.u1(PUTFIELD).u2(handler);
    callSuper(code, constructor, "<init>");
    String own = signature.substring(0, signature.length() - 2) + HANDLER_TYPE + ")V";
    file.addMethod(Modifier.PUBLIC, "<init>", own, slots + 1, slots + 1, code.u1(RETURN));
  }

  private void addSuperCall(Method method) {
    ClassFile.Bytes code = new ClassFile.Bytes();
    callSuper(code, method, method.getName());
    add(method, slotsOf(method) + 1, code);
  }

  /** {@code return (Result) handler.apply(index, new Object[] {arguments})} */
  private void addCallback(Method method, int index) {
    Class<?>[] parameters = method.getParameterTypes();
    ClassFile.Bytes code = new ClassFile.Bytes().u1(ALOAD_0).u1(GETFIELD).u2(handler);
    box(code.u1(SIPUSH).u2(index), int.class);
    code.u1(SIPUSH).u2(parameters.length).u1(ANEWARRAY).u2(file.type(Object.class));
    for (int i = 0, slot = 1; i < parameters.length; i++) {
      slot += load(code.u1(DUP).u1(SIPUSH).u2(i), parameters[i], slot);
      box(code, parameters[i]);
      code.u1(AASTORE);
    }
    String apply = "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;";
    code.u1(INVOKEINTERFACE).u2(file.method(BiFunction.class, "apply", apply)).u1(3).u1(0);
    unbox(code, method.getReturnType());
    add(method, STACK_FOR_CALLBACK, code);
  }

  /** Ends the code with the return of what is on the stack. */
  private void add(Method method, int stack, ClassFile.Bytes code) {
    Class<?> result = method.getReturnType();
    code.u1(result == void.class ? RETURN : IRETURN + variant(result));
    int flags = Modifier.PUBLIC | (method.isVarArgs() ? VARARGS : 0);
    String signature = Candidate.signature(method);
    String name = method.getName() + (Modifier.isFinal(method.getModifiers()) ? ALIAS : "");
    file.addMethod(flags, name, signature, stack, slotsOf(method), code);
  }

  private void callSuper(ClassFile.Bytes code, Executable target, String name) {
    code.u1(ALOAD_0);
    int slot = 1;
    for (Class<?> type : target.getParameterTypes()) slot += load(code, type, slot);
    code.u1(INVOKESPECIAL).u2(file.method(parent, name, Candidate.signature(target)));
  }

  private void box(ClassFile.Bytes code, Class<?> type) {
    if (!type.isPrimitive()) return;
    Class<?> box = Primitives.boxed(type);
    String signature = "(" + Primitives.descriptor(type) + ")" + Primitives.descriptor(box);
    code.u1(INVOKESTATIC).u2(file.method(box, "valueOf", signature));
  }

  private void unbox(ClassFile.Bytes code, Class<?> type) {
    if (type == void.class) return;
    code.u1(CHECKCAST).u2(file.type(Primitives.boxed(type)));
    if (!type.isPrimitive()) return;
    String signature = "()" + Primitives.descriptor(type);
    code.u1(INVOKEVIRTUAL).u2(file.method(Primitives.boxed(type), type + "Value", signature));
  }

  /** Returns how many slots the value takes. */
  private static int load(ClassFile.Bytes code, Class<?> type, int slot) {
    code.u1(ILOAD + variant(type)).u1(slot);
    return sizeOf(type);
  }

  /** Loads and returns come in fives: for int, long, float, double and reference. */
  private static int variant(Class<?> type) {
    if (!type.isPrimitive()) return 4;
    return type == long.class ? 1 : type == float.class ? 2 : type == double.class ? 3 : 0;
  }

  /** Those of {@code this} and the parameters. */
  private static int slotsOf(Executable target) {
    int slots = 1;
    for (Class<?> type : target.getParameterTypes()) slots += sizeOf(type);
    return slots;
  }

  private static int sizeOf(Class<?> type) {
    return type == long.class || type == double.class ? 2 : 1;
  }
}
