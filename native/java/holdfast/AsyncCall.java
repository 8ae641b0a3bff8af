package holdfast;

import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/** A call of {@code jvm.async}: it runs on a pool thread, and its reply is handed over. */
final class AsyncCall implements Runnable, HandOver.Task {
  /** Unbounded, since one call may wait for another. */
  private static final Executor POOL = Executors.newCachedThreadPool(new Threads("holdfast-async"));

  private final JsObject handler;
  private final int ticket;
  private final Operation operation;
  private final Object receiver;
  private final Object[] arguments;
  private final Loans loans;
  private Reply reply;
  private Throwable thrown;

  AsyncCall(
      JsObject handler,
      int ticket,
      Operation operation,
      Object receiver,
      Object[] arguments,
      Loans loans) {
    this.handler = handler;
    this.ticket = ticket;
    this.operation = operation;
    this.receiver = receiver;
    this.arguments = arguments;
    this.loans = loans;
  }

  void start() {
    POOL.execute(this);
  }

  @Override
  public void run() {
    try {
      reply = Reply.returning(operation.invoke(receiver, arguments), receiver, loans);
    } catch (Throwable e) {
      thrown = e;
    }
    handler.session.handOver.post(this);
  }

  @Override
  public boolean serve() {
    if (thrown == null) {
      try {
        deliver(reply.outcome, reply.value);
        return false;
      } catch (RuntimeException | Error e) {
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
