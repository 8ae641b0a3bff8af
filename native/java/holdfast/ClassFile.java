package holdfast;

import java.io.ByteArrayOutputStream;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A class file of a public class, after chapter 4 of the JVM's specification. */
final class ClassFile {
  private static final int JAVA_11 = 55;
  private static final int SUPER = 0x20;

  // Kinds of constant.
  private static final int UTF8 = 1;
  private static final int CLASS = 7;
  private static final int FIELD = 9;
  private static final int METHOD = 10;
  private static final int INTERFACE_METHOD = 11;
  private static final int NAME_AND_TYPE = 12;

  private final Map<Object, Integer> indexes = new HashMap<>();
  private final Bytes constants = new Bytes();
  private final Bytes fields = new Bytes();
  private final Bytes methods = new Bytes();
  private final int self;
  private final int parent;
  private int fieldCount;
  private int methodCount;

  ClassFile(String name, Class<?> parent) {
    self = type(name);
    this.parent = type(parent);
  }

  /** The constant for a class. */
  int type(Class<?> type) {
    return type(type.getName());
  }

  /** The constant for a method. */
  int method(Class<?> owner, String name, String signature) {
    return member(owner.isInterface() ? INTERFACE_METHOD : METHOD, type(owner), name, signature);
  }

  /** Returns the constant for the field. */
  int addField(int flags, String name, String descriptor) {
    fieldCount++;
    fields.u2(flags).u2(text(name)).u2(text(descriptor)).u2(0);
    return member(FIELD, self, name, descriptor);
  }

  void addMethod(int flags, String name, String signature, int stack, int locals, Bytes code) {
    methodCount++;
    // The body ends with no exception handler and no attribute.
    Bytes body = new Bytes().u2(stack).u2(locals).u4(code.size()).add(code).u2(0).u2(0);
    methods.u2(flags).u2(text(name)).u2(text(signature));
    methods.u2(1).u2(text("Code")).u4(body.size()).add(body);
  }

  byte[] toBytes() {
    Bytes file = new Bytes().u4(0xcafebabe).u2(0).u2(JAVA_11);
    file.u2(indexes.size() + 1).add(constants);
    file.u2(Modifier.PUBLIC | SUPER).u2(self).u2(parent).u2(0);
    return file.u2(fieldCount).add(fields).u2(methodCount).add(methods).u2(0).toByteArray();
  }

  private int type(String name) {
    return constant(CLASS, text(name.replace('.', '/')));
  }

  private int member(int kind, int owner, String name, String descriptor) {
    return constant(kind, owner, constant(NAME_AND_TYPE, text(name), text(descriptor)));
  }

  private int constant(int kind, Integer... parts) {
    List<Object> key = List.of(kind, Arrays.asList(parts));
    if (!indexes.containsKey(key)) {
      constants.u1(kind);
      for (int part : parts) constants.u2(part);
      indexes.put(key, indexes.size() + 1);
    }
    return indexes.get(key);
  }

  /** In the JVM's variant of UTF-8, which encodes each code unit on its own. */
  private int text(String text) {
    if (!indexes.containsKey(text)) {
      Bytes encoded = new Bytes();
      for (char unit : text.toCharArray()) {
        if (unit > 0 && unit < 0x80) encoded.u1(unit);
        else if (unit < 0x800) encoded.u1(0xc0 | unit >> 6).u1(0x80 | unit & 0x3f);
        else encoded.u1(0xe0 | unit >> 12).u1(0x80 | unit >> 6 & 0x3f).u1(0x80 | unit & 0x3f);
      }
      constants.u1(UTF8).u2(encoded.size()).add(encoded);
      indexes.put(text, indexes.size() + 1);
    }
    return indexes.get(text);
  }

  /** Big-endian numbers of one, two and four bytes. */
  static final class Bytes extends ByteArrayOutputStream {
    Bytes u1(int value) {
      write(value);
      return this;
    }

    Bytes u2(int value) {
      return u1(value >> 8).u1(value);
    }

    Bytes u4(int value) {
      return u2(value >> 16).u2(value);
    }

    Bytes add(Bytes other) {
      write(other.buf, 0, other.count);
      return this;
    }
  }
}
