package holdfast;

/** Reads the values that JavaScript wrote. */
final class Decoder {
  private final Session session;
  private final Wire wire;
  private Loans loans;

  Decoder(Session session) {
    this.session = session;
    this.wire = session.wire;
  }

  void begin() {
    wire.rewind();
    loans = null;
  }

  /** The arrays of the message; null if it had none. */
  Loans takeLoans() {
    Loans taken = loans;
    loans = null;
    return taken;
  }

  Object[] readAll() {
    Object[] values = new Object[wire.readInt()];
    for (int i = 0; i < values.length; i++) values[i] = read();
    return values;
  }

  Object read() {
    int tag = wire.readInt();
    return tag == Protocol.INT ? (Object) wire.readInt() : read(tag);
  }

  private Object lend(Object array) {
    if (loans == null) loans = new Loans();
    loans.add(array);
    return array;
  }

  private Object read(int tag) {
    switch (tag) {
      case Protocol.NULL:
        return null;
      case Protocol.UNDEFINED:
        return Js.UNDEFINED;
      case Protocol.FALSE:
        return false;
      case Protocol.TRUE:
        return true;
      case Protocol.DOUBLE:
        return Double.longBitsToDouble(wire.readLong());
      case Protocol.LONG:
        return wire.readLong();
      case Protocol.STRING:
        return wire.readString();
      case Protocol.OBJECT:
        Object object = session.handles.get(wire.readInt());
        return Primitives.unboxed(object.getClass()) == null ? object : new Js.Exact(object);
      case Protocol.CLASS:
        return session.catalog.type(wire.readInt());
      case Protocol.EXPORT:
        return session.imports.get(wire.readInt(), wire.readInt());
      case Protocol.ARRAY:
        return lend(new Js.Array(readAll()));
      case Protocol.CAST:
        return new Js.Cast(session.catalog.type(wire.readInt()), read());
      case Protocol.TYPED:
        return lend(wire.readArray());
      case Protocol.TYPED_AGAIN:
        return loans.get(wire.readInt());
      case Protocol.UNSUPPORTED:
        return new Js.Unsupported(wire.readString());
      default:
        throw new IllegalStateException("Cannot read a value: the tag " + tag + " is unknown");
    }
  }
}
