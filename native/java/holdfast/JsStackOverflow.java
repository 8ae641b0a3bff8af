package holdfast;

/** JavaScript could not even report an error. Back in JavaScript this is a RangeError. */
final class JsStackOverflow extends StackOverflowError {
  private static final long serialVersionUID = 1;

  JsStackOverflow() {
    super("Cannot call JavaScript from Java: its stack is full, or its Worker was terminated");
  }
}
