package holdfast;

/** A mistake on the JavaScript side, which becomes a TypeError or RangeError there. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  final boolean range;

  private Refusal(String message, boolean range) {
    super(message, null, false, false);
    this.range = range;
  }

  static Refusal type(String message) {
    return new Refusal(message, false);
  }

  static Refusal range(String message) {
    return new Refusal(message, true);
  }
}
