package holdfast;

/** No JavaScript handler is set for the tag of a {@link Request} or {@link Notification}. */
public final class RequestNotHandledException extends RuntimeException {
  private static final long serialVersionUID = 1;

  RequestNotHandledException(Object tag) {
    super(
        "Cannot call JavaScript: the tag "
            + tag
            + " has no handler; set one with jvm.callbackRegistry.setCallback");
  }
}
