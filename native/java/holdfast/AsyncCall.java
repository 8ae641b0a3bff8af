package holdfast;

import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/** A call of {@code jvm.async}: it runs on a pool thread, and its reply is handed over. */
final class AsyncCall implements Runnable {
  /** Unbounded, since one call may wait for another. */
  private static final Executor POOL = Executors.newCachedThreadPool(new Threads("holdfast-async"));

  private final AsyncReply reply;
  private final Operation operation;
  private final Object receiver;
  private final Object[] arguments;
  private final Loans loans;

  AsyncCall(
      AsyncReply reply, Operation operation, Object receiver, Object[] arguments, Loans loans) {
    this.reply = reply;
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
    Reply returned;
    try {
      returned = Reply.returning(operation.invoke(receiver, arguments), receiver, loans);
    } catch (Throwable e) {
      reply.reject(e);
      return;
    }
    reply.resolve(returned);
  }
}
