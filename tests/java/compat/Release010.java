import holdfast.Notification;
import holdfast.Request;
import holdfast.RequestNotHandledException;

/**
 * Uses all that the jar of release 0.1.0 made public. Release010.class was compiled against that
 * jar. Never rebuild or edit either: add a class for each release that adds to the jar.
 */
public class Release010 {
  public String run() {
    new Notification("note", this).send();
    new Notification("note", this, 1, "two").send();
    Object none = new Request("ask", this).value();
    Object many = new Request("ask", null, 1, 2L, "three").value();
    try {
      return "unexpected " + new Request("nobody", this).value();
    } catch (RequestNotHandledException e) {
      RuntimeException unchecked = e;
      return none + " " + many + " " + unchecked.getClass().getName();
    }
  }
}
