package holdfast;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Carries exceptions across, each as a chain of causes. src/java/messages/errors.ts gives the formats. */
final class Failures {
  static final int MAX_CAUSES = 32;

  private Failures() {}

  static Object[] toJs(Throwable thrown, Session session) {
    if (thrown instanceof Refusal || thrown instanceof JsStackOverflow) {
      boolean range = thrown instanceof JsStackOverflow || ((Refusal) thrown).range;
      String kind = range ? "RangeError" : "TypeError";
      return new Object[] {new Object[] {kind, thrown.getMessage()}};
    }
    List<Throwable> seen = new ArrayList<>();
    List<Object> chain = new ArrayList<>();
    for (Throwable link = thrown; link != null && isNew(link, seen); link = link.getCause()) {
      JsObject original = link instanceof JsException ? ((JsException) link).thrown : null;
      if (original != null && original.session == session) {
        chain.add(new Object[] {"js", original});
        break;
      }
      chain.add(describe(link));
      seen.add(link);
    }
    return chain.toArray();
  }

  static Throwable fromJs(Js.Array chain) {
    Throwable cause = null;
    for (int i = chain.elements.length - 1; i >= 0; i--) {
      Object[] link = ((Js.Array) chain.elements[i]).elements;
      if (link[0] instanceof Throwable) {
        cause = (Throwable) link[0];
      } else {
        cause = new JsException((JsObject) link[1], (String) link[2], cause);
        prependFrames(cause, ((Js.Array) link[3]).elements);
      }
    }
    return cause;
  }

  private static boolean isNew(Throwable link, List<Throwable> seen) {
    for (Throwable earlier : seen) if (earlier == link) return false;
    return seen.size() < MAX_CAUSES;
  }

  private static Object[] describe(Throwable thrown) {
    String className = thrown.getClass().getName();
    String message = className;
    StringWriter stack = new StringWriter();
    try {
      message = String.valueOf(thrown.toString());
      thrown.printStackTrace(new PrintWriter(stack));
    } catch (RuntimeException | StackOverflowError e) {
      // An exception whose getMessage fails is still the one to report.
    }
    return new Object[] {"java", thrown, className, message, stack.toString()};
  }

  private static void prependFrames(Throwable thrown, Object[] jsFrames) {
    List<StackTraceElement> frames = new ArrayList<>();
    for (Object jsFrame : jsFrames) {
      Object[] parts = ((Js.Array) jsFrame).elements;
      frames.add(
          new StackTraceElement("js", (String) parts[0], (String) parts[1], (Integer) parts[2]));
    }
    frames.addAll(Arrays.asList(thrown.getStackTrace()));
    thrown.setStackTrace(frames.toArray(new StackTraceElement[0]));
  }
}
