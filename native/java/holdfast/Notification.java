package holdfast;

import java.util.Objects;

/** A message to the JavaScript handler of a tag, which gives no answer. */
public final class Notification {
  private final Object tag;
  private final Object[] arguments;

  /**
   * Makes a notification.
   *
   * @param tag selects the handler, by {@code equals}
   * @param originator the handler's first argument; may be null
   * @param parameters the handler's further arguments
   */
  public Notification(Object tag, Object originator, Object... parameters) {
    this.tag = Objects.requireNonNull(tag, "tag");
    this.arguments = Registry.arguments(originator, parameters);
  }

  /**
   * Runs the handler now if this is its thread. From any other thread, queues the notification, with
   * a copy of any array in it, and returns at once.
   *
   * @throws RequestNotHandledException if the tag has no handler
   */
  public void send() {
    Callback.tagged(tag, arguments, void.class).post();
  }
}
