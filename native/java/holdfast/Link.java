package holdfast;

import java.util.function.IntUnaryOperator;

/**
 * The one way into JavaScript. JNI binds a native method once for each class, so every JavaScript
 * thread defines this class in a loader of its own.
 */
final class Link implements IntUnaryOperator {
  @Override
  public native int applyAsInt(int request);
}
