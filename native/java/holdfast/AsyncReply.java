package holdfast;

import java.util.concurrent.CompletionException;
import java.util.function.BiConsumer;

/** Settles one of JavaScript's promises, from any thread. */
final class AsyncReply implements HandOver.Task, BiConsumer<Object, Throwable> {
  private final JsObject handler;
  private final int ticket;
  private Reply reply;
  private Throwable thrown;

  AsyncReply(JsObject handler, int ticket) {
    this.handler = handler;
    this.ticket = ticket;
  }

  void resolve(Reply reply) {
    this.reply = reply;
    handler.session.handOver.post(this);
  }

  void reject(Throwable thrown) {
    Heap.makeRoomIfFull(thrown);
    this.thrown = thrown;
    handler.session.handOver.post(this);
  }

  /** Takes the end of a CompletionStage, which wraps what an earlier stage threw. */
  @Override
  public void accept(Object result, Throwable failure) {
    boolean wrapped = failure instanceof CompletionException && failure.getCause() != null;
    if (failure == null) resolve(new Reply(Protocol.RETURNED, result));
    else reject(wrapped ? failure.getCause() : failure);
  }

  @Override
  public boolean serve() {
    if (thrown == null) {
      try {
        deliver(reply.outcome, reply.value);
        return false;
      } catch (RuntimeException | Error e) {
        Heap.makeRoomIfFull(e);
        thrown = e;
      }
    }
    deliver(Protocol.THREW, Failures.toJs(thrown, handler.session));
    return false;
  }

  private void deliver(int outcome, Object value) {
    handler.session.callJs(handler, null, new Object[] {ticket, outcome, value}, Protocol.POSTED);
  }
}
