package holdfast;

/** How a call ended, in either direction. */
final class Reply {
  final int outcome;
  final Object value;

  Reply(int outcome, Object value) {
    this.outcome = outcome;
    this.value = value;
  }

  /** The reply of a Java method that returned. */
  static Reply returning(Object result, Object receiver, Loans loans) {
    // A builder returns itself from every call, which must not cost a handle each time.
    boolean self = result == receiver && result != null && !Encoder.isPlain(result);
    Reply reply =
        self ? new Reply(Protocol.RETURNED_SELF, null) : new Reply(Protocol.RETURNED, result);
    Object[] changes = loans == null ? null : loans.changes();
    if (changes == null) return reply;
    return new Reply(
        Protocol.RETURNED_AND_CHANGED, new Object[] {reply.outcome, reply.value, changes});
  }
}
