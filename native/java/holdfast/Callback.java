package holdfast;

import java.lang.reflect.Method;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;

/** One call from Java into JavaScript, from any thread. */
final class Callback implements HandOver.Task {
  private static final long CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** The state while JavaScript runs the call, which may take any time. */
  private static final Object RUNNING = new Object();

  private final JsObject target;
  private final String name;
  private final Object[] arguments;
  private final Class<?> resultType;

  /** The tag, or the Method. */
  private final Object subject;

  /** The type that has the method; null for a tag. */
  private final Declared owner;

  /** Null while queued or promised; then RUNNING, a Reply, or a Throwable. */
  private final AtomicReference<Object> state = new AtomicReference<>();

  /** The thread that waits for the result; null if none does. */
  private Thread waiter;

  private Callback(
      JsObject target,
      String name,
      Object[] arguments,
      Class<?> resultType,
      Object subject,
      Declared owner) {
    this.target = target;
    this.name = name;
    this.arguments = arguments;
    this.resultType = resultType;
    this.subject = subject;
    this.owner = owner;
  }

  static Callback tagged(Object tag, Object[] arguments, Class<?> resultType) {
    JsObject handler = Registry.get(tag);
    if (handler == null) throw new RequestNotHandledException(tag);
    return new Callback(handler, null, arguments, resultType, tag, null);
  }

  /** A call of the target's method {@code name}, or of the target itself if that is null. */
  static Callback proxied(
      JsObject target, String name, Declared owner, Method method, Object[] arguments) {
    return new Callback(target, name, arguments, method.getReturnType(), method, owner);
  }

  /** Makes the call without waiting for another thread. */
  void post() {
    if (target.session.isCurrent()) {
      callUnchecked();
      return;
    }
    // The sender goes on, and may refill its arrays before the handler runs.
    Object[] copy = (Object[]) Encoder.snapshot(arguments);
    target.session.handOver.post(new Callback(target, name, copy, resultType, subject, owner));
  }

  Object callUnchecked() {
    try {
      return call();
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new UndeclaredThrowableException(e);
    }
  }

  Object call() throws Throwable {
    Reply reply;
    try {
      Session session = target.session;
      reply = session.isCurrent() ? session.callJs(target, name, arguments, flags()) : await();
    } catch (Refusal e) {
      throw new IllegalArgumentException(e.getMessage());
    }
    if (reply.outcome == Protocol.THREW) throw Failures.fromJs((Js.Array) reply.value);
    Object value = reply.value;
    if (reply.outcome == Protocol.RETURNED_AND_CHANGED) value = copyBack((Js.Array) value);
    if (resultType == void.class) return null;
    if (value == Js.UNDEFINED && !resultType.isPrimitive()) return null;
    boolean generic = owner != null && !resultType.isPrimitive() && Js.isOpen(value);
    if (!generic && Fit.of(value, resultType) != Fit.NONE) return Conversion.to(resultType, value);
    Declared type = generic ? owner.resultOf((Method) subject) : Declared.of(resultType);
    // A list with a wrong element would fail later, and further from its cause.
    boolean fits =
        value instanceof Js.Array && type.steers
            ? Fit.of(value, type) != Fit.NONE
            : Fit.either(value, type, resultType);
    if (fits) return Conversion.preferring(type, resultType, value);
    String context = "Cannot return from " + this + ": the result";
    throw new ClassCastException(Conversion.refuse(context, type, value).getMessage());
  }

  @Override
  public boolean serve() {
    if (!state.compareAndSet(null, RUNNING)) return false;
    try {
      // A handler that was removed meanwhile must not be called.
      JsObject handler = owner == null ? Registry.get(subject) : target;
      if (handler == null || handler.session != target.session) {
        if (waiter != null) finish(new RequestNotHandledException(subject));
        return false;
      }
      int flags = flags() | (waiter == null ? Protocol.POSTED : Protocol.CAN_WAIT);
      Reply reply = handler.session.callJs(handler, name, arguments, flags);
      if (reply.outcome != Protocol.DEFERRED) {
        finish(reply);
      } else {
        handler.session.handOver.defer((Integer) reply.value, this);
        state.set(null);
      }
    } catch (RuntimeException | Error e) {
      if (waiter == null) throw e;
      finish(e);
    }
    return waiter != null;
  }

  /** Wakes the waiter with a Reply or a Throwable. */
  void finish(Object end) {
    state.set(end);
    LockSupport.unpark(waiter);
  }

  /** Applies what JavaScript changed in arrays, and returns its result. */
  private Object copyBack(Js.Array reply) {
    Object[] changes = ((Js.Array) reply.elements[2]).elements;
    for (int i = 0; i < changes.length; i++) {
      if (changes[i] == null) continue;
      Edits.apply(changes[i], arguments[i], "Cannot return from " + this + ": argument " + (i + 1));
    }
    return reply.elements[1];
  }

  private int flags() {
    return resultType == void.class ? 0 : Protocol.WANTS_RESULT;
  }

  /** Like any method call this cannot be interrupted; the thread keeps its flag. */
  private Reply await() throws Throwable {
    Session session = target.session;
    waiter = Thread.currentThread();
    if (waiter == session.thread && session.isOpen()) {
      throw unreachable("another copy of Holdfast has taken over its thread");
    }
    session.handOver.post(this);
    boolean interrupted = false;
    long lastCheck = System.nanoTime();
    try {
      for (; ; ) {
        Object end = state.get();
        if (end instanceof Reply) return (Reply) end;
        if (end instanceof Throwable) throw ((Throwable) end).fillInStackTrace();
        if (System.nanoTime() - lastCheck >= CHECK_NANOS || !session.isOpen()) {
          lastCheck = System.nanoTime();
          giveUpIfHopeless(end);
        }
        LockSupport.parkNanos(this, CHECK_NANOS);
        interrupted |= Thread.interrupted();
      }
    } finally {
      if (interrupted) waiter.interrupt();
    }
  }

  private void giveUpIfHopeless(Object current) {
    Session session = target.session;
    if (!session.isOpen()) throw unreachable("its program or Worker has ended");
    if (current == RUNNING) {
      if (!Locks.holdsUp(session.thread)) return;
      throw unreachable(
          "it is blocked in "
              + StallWatch.calledMethod(session.thread.getStackTrace())
              + ", on a lock that this thread holds until it returns;"
              + " make that call with jvm.async, and return without awaiting it");
    }
    String blocker = session.handOver.watch.blocker();
    if (blocker == null) return;
    IllegalStateException failure =
        unreachable(
            "the JavaScript thread is blocked in "
                + blocker
                + ", perhaps waiting for this thread; make that call with jvm.async");
    if (state.compareAndSet(null, failure)) throw failure;
  }

  private IllegalStateException unreachable(String reason) {
    return new IllegalStateException("Cannot call " + this + ": " + reason);
  }

  @Override
  public String toString() {
    if (owner == null) return "the JavaScript handler of the tag " + subject;
    Method method = (Method) subject;
    return "JavaScript's " + method.getDeclaringClass().getName() + "." + method.getName();
  }
}
