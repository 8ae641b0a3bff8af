package holdfast;

/** What JavaScript threw. Back in JavaScript it is the original value again. */
final class JsException extends RuntimeException {
  private static final long serialVersionUID = 1;

  final transient JsObject thrown;

  JsException(JsObject thrown, String message, Throwable cause) {
    super(message, cause);
    this.thrown = thrown;
  }
}
