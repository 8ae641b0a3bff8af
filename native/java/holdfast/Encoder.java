package holdfast;

import java.lang.reflect.Array;
import java.nio.Buffer;

/** Writes Java values for JavaScript. It runs none of the program's code. */
final class Encoder {
  private static final int MAX_DEPTH = 256;

  private static final String TOO_DEEP =
      "Cannot pass an array to JavaScript: it contains itself, or is nested more than "
          + MAX_DEPTH
          + " deep";

  private final Session session;
  private final Wire wire;

  Encoder(Session session) {
    this.session = session;
    this.wire = session.wire;
  }

  /** Whether the object reaches JavaScript as a string, number, bigint or boolean. */
  static boolean isPlain(Object value) {
    return value instanceof String || Primitives.unboxed(value.getClass()) != null;
  }

  /** The value with every array in it copied, so that later changes do not reach it. */
  static Object snapshot(Object value) {
    return snapshot(value, 0);
  }

  private static Object snapshot(Object value, int depth) {
    if (value == null || !value.getClass().isArray()) return value;
    int length = Array.getLength(value);
    if (!(value instanceof Object[])) {
      Object copy = Array.newInstance(value.getClass().getComponentType(), length);
      System.arraycopy(value, 0, copy, 0, length);
      return copy;
    }
    if (depth == MAX_DEPTH) throw new IllegalArgumentException(TOO_DEEP);
    Object[] copy = new Object[length];
    for (int i = 0; i < length; i++) copy[i] = snapshot(((Object[]) value)[i], depth + 1);
    return copy;
  }

  /** Writes the value that ends a message. If that fails, no handle is left behind. */
  void finish(Object value) {
    if (value instanceof Integer) {
      writeInt((Integer) value);
      return;
    }
    session.handles.markSent();
    try {
      write(value, 0);
    } catch (RuntimeException | Error e) {
      session.handles.releaseUnsent();
      throw e;
    }
  }

  private void write(Object value, int depth) {
    if (value == null) {
      wire.writeInt(Protocol.NULL);
    } else if (value == Js.UNDEFINED) {
      wire.writeInt(Protocol.UNDEFINED);
    } else if (value instanceof String || value instanceof Character) {
      wire.writeInt(Protocol.STRING);
      wire.writeString(value.toString());
    } else if (value instanceof Boolean) {
      wire.writeInt((Boolean) value ? Protocol.TRUE : Protocol.FALSE);
    } else if (value instanceof Integer || value instanceof Short || value instanceof Byte) {
      writeInt(((Number) value).intValue());
    } else if (value instanceof Long) {
      wire.writeInt(Protocol.LONG);
      wire.writeLong((Long) value);
    } else if (value instanceof Double || value instanceof Float) {
      wire.writeInt(Protocol.DOUBLE);
      wire.writeLong(Double.doubleToRawLongBits(((Number) value).doubleValue()));
    } else if (value.getClass().isArray()) {
      writeArray(value, depth);
    } else if (value instanceof JsObject && ((JsObject) value).session == session) {
      wire.writeInt(Protocol.EXPORT);
      wire.writeInt(((JsObject) value).id);
    } else {
      Object object = Js.Exact.unwrap(value);
      if (object instanceof Buffer && ((Buffer) object).isDirect()) {
        session.heap.hasDirectBuffers = true;
      }
      int type = session.catalog.idOf(object.getClass());
      wire.writeInt(Protocol.OBJECT);
      wire.writeInt(type);
      wire.writeInt(
          object instanceof Enum
              ? session.handles.ofConstant(type, (Enum<?>) object)
              : session.handles.add(object));
    }
  }

  private void writeInt(int value) {
    wire.writeInt(Protocol.INT);
    wire.writeInt(value);
  }

  private void writeArray(Object array, int depth) {
    if (array instanceof Object[]) {
      if (depth == MAX_DEPTH) throw Refusal.range(TOO_DEEP);
      wire.writeInt(Protocol.ARRAY);
      wire.writeInt(((Object[]) array).length);
      for (Object element : (Object[]) array) write(element, depth + 1);
    } else if (array instanceof boolean[]) {
      wire.writeInt(Protocol.ARRAY);
      wire.writeInt(((boolean[]) array).length);
      for (boolean element : (boolean[]) array) write(element, depth);
    } else {
      wire.writeInt(Protocol.TYPED);
      wire.writeArray(array);
    }
  }
}
