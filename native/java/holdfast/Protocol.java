package holdfast;

/** The numbers that both sides agree on. src/java/messages/protocol.ts explains them. */
final class Protocol {
  private Protocol() {}

  // Tags of values.
  static final int NULL = 0;
  static final int UNDEFINED = 1;
  static final int FALSE = 2;
  static final int TRUE = 3;
  static final int INT = 4;
  static final int DOUBLE = 5;
  static final int LONG = 6;
  static final int STRING = 7;
  static final int OBJECT = 8;
  static final int CLASS = 9;
  static final int EXPORT = 10;
  static final int ARRAY = 11;
  static final int TYPED = 12;
  static final int TYPED_AGAIN = 13;
  static final int UNSUPPORTED = 14;
  static final int CAST = 15;

  // Outcomes of a call, in either direction.
  static final int RETURNED = 1;
  static final int RETURNED_SELF = 2;
  static final int RETURNED_AND_CHANGED = 3;
  static final int THREW = 4;
  static final int DEFERRED = 5;

  /** In place of a member: release the receiver. */
  static final int RELEASE = -1;

  /** In place of a handle: no receiver. */
  static final int NO_HANDLE = -1;

  // What Java asks of JavaScript. A positive number asks for a buffer of that size.
  static final int CALL = 0;
  static final int WAKE = -1;

  // Flags of a call into JavaScript.
  static final int WANTS_RESULT = 1;
  static final int CAN_WAIT = 2;
  static final int POSTED = 4;
}
