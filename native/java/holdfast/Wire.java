package holdfast;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.CharBuffer;
import java.util.function.IntUnaryOperator;

/** A cursor on the memory that JavaScript shares with Java. Only that thread may use it. */
final class Wire {
  /** The element types of primitive arrays, in the order of their numbers on the wire. */
  static final Class<?>[] ELEMENTS = {
    byte.class, char.class, short.class, int.class, long.class, float.class, double.class
  };

  private static final int[] ELEMENT_SIZES = {1, 2, 2, 4, 8, 4, 8};
  private static final int MAX_SIZE = Integer.MAX_VALUE - 7;

  /** Up to this length a loop beats a bulk copy. */
  private static final int SHORT_STRING = 64;

  private final IntUnaryOperator link;
  private final char[] scratch = new char[SHORT_STRING];
  private ByteBuffer bytes;
  private CharBuffer chars;
  private int position;

  Wire(IntUnaryOperator link) {
    this.link = link;
  }

  /** Switches to new memory, and sets its last byte to tell JavaScript so. */
  void use(ByteBuffer buffer) {
    CharBuffer units = buffer.order(ByteOrder.LITTLE_ENDIAN).asCharBuffer();
    buffer.put(buffer.capacity() - 1, (byte) 1);
    bytes = buffer;
    chars = units;
  }

  void rewind() {
    position = 0;
  }

  int readInt() {
    return bytes.getInt(skip(4));
  }

  long readLong() {
    return bytes.getLong(skip(8));
  }

  String readString() {
    int length = readInt();
    int start = skip(2L * length);
    if (length > SHORT_STRING) {
      char[] text = new char[length];
      chars.position(start / 2).get(text);
      return new String(text);
    }
    for (int i = 0; i < length; i++) scratch[i] = bytes.getChar(start + 2 * i);
    return new String(scratch, 0, length);
  }

  Object readArray() {
    int element = readInt();
    int length = readInt();
    Object array = java.lang.reflect.Array.newInstance(ELEMENTS[element], length);
    ByteBuffer from = viewAt(skip((long) length * ELEMENT_SIZES[element]));
    if (array instanceof byte[]) from.get((byte[]) array);
    else if (array instanceof char[]) from.asCharBuffer().get((char[]) array);
    else if (array instanceof short[]) from.asShortBuffer().get((short[]) array);
    else if (array instanceof int[]) from.asIntBuffer().get((int[]) array);
    else if (array instanceof long[]) from.asLongBuffer().get((long[]) array);
    else if (array instanceof float[]) from.asFloatBuffer().get((float[]) array);
    else from.asDoubleBuffer().get((double[]) array);
    return array;
  }

  void writeInt(int value) {
    int start = reserve(4);
    bytes.putInt(start, value);
  }

  void writeLong(long value) {
    int start = reserve(8);
    bytes.putLong(start, value);
  }

  void writeString(String text) {
    int length = text.length();
    writeInt(length);
    int start = reserve(2L * length);
    if (length > SHORT_STRING) chars.position(start / 2).put(text.toCharArray());
    else for (int i = 0; i < length; i++) bytes.putChar(start + 2 * i, text.charAt(i));
  }

  /** Writes an array of one of {@link #ELEMENTS}. */
  void writeArray(Object array) {
    int element = 0;
    while (ELEMENTS[element] != array.getClass().getComponentType()) element++;
    int length = java.lang.reflect.Array.getLength(array);
    writeInt(element);
    writeInt(length);
    ByteBuffer to = viewAt(reserve((long) length * ELEMENT_SIZES[element]));
    if (array instanceof byte[]) to.put((byte[]) array);
    else if (array instanceof char[]) to.asCharBuffer().put((char[]) array);
    else if (array instanceof short[]) to.asShortBuffer().put((short[]) array);
    else if (array instanceof int[]) to.asIntBuffer().put((int[]) array);
    else if (array instanceof long[]) to.asLongBuffer().put((long[]) array);
    else if (array instanceof float[]) to.asFloatBuffer().put((float[]) array);
    else to.asDoubleBuffer().put((double[]) array);
  }

  private ByteBuffer viewAt(int start) {
    return bytes.duplicate().order(ByteOrder.LITTLE_ENDIAN).position(start);
  }

  /** Returns the position and moves it on, keeping it a multiple of four. */
  private int skip(long size) {
    int start = position;
    position += (int) (size + 3) & ~3;
    return start;
  }

  /** Like {@link #skip}, but first makes room, which may replace the buffer. */
  private int reserve(long size) {
    if (position + size > bytes.capacity()) grow(position + size);
    return skip(size);
  }

  private void grow(long size) {
    if (size > MAX_SIZE || link.applyAsInt((int) size) != Protocol.RETURNED) {
      throw Refusal.range(
          "Cannot pass " + size + " bytes to JavaScript: there is no room; pass them in parts");
    }
  }
}
