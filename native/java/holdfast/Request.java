package holdfast;

import java.util.Objects;

/** A question to the JavaScript handler of a tag. */
public final class Request {
  private final Object tag;
  private final Object[] arguments;

  /**
   * Makes a request.
   *
   * @param tag selects the handler, by {@code equals}
   * @param originator the handler's first argument; may be null
   * @param parameters the handler's further arguments
   */
  public Request(Object tag, Object originator, Object... parameters) {
    this.tag = Objects.requireNonNull(tag, "tag");
    this.arguments = Registry.arguments(originator, parameters);
  }

  /**
   * Runs the handler on its thread, each time that this is called, and waits for it.
   *
   * @return the handler's result
   * @throws RequestNotHandledException if the tag has no handler
   * @throws ClassCastException if the result has no Java counterpart
   */
  public Object value() {
    return Callback.tagged(tag, arguments, Object.class).callUnchecked();
  }
}
