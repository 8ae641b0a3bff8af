package holdfast;

import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;

/**
 * Java's side of one JavaScript thread: the main one, or a Worker. JNI calls the static methods.
 * Only {@link #handOver}, {@link #isOpen} and {@link #isCurrent} are for other threads.
 */
final class Session {
  private static volatile Session[] sessions = {};

  final int id;
  final Thread thread = Thread.currentThread();
  final IntUnaryOperator link;
  final Wire wire;
  final HandOver handOver;
  final Catalog catalog = new Catalog();
  final Imports imports = new Imports(this);
  final Handles handles = new Handles();
  final Heap heap = new Heap();

  /** What {@link #offer} was last given, until a service takes it. */
  ByteBuffer offered;

  /** Gets the outcome of each call that ran on another thread. */
  JsObject asyncHandler;

  private final Decoder decoder;
  private final Encoder encoder;
  private volatile boolean closed;

  /** How many calls through {@link #enter} are running. */
  private int depth;

  /** A later session has this thread, as when deno test reuses it, so this one may be gone. */
  private boolean superseded;

  private Session(int id, IntUnaryOperator link, boolean worker) {
    this.id = id;
    this.link = link;
    wire = new Wire(link);
    decoder = new Decoder(this);
    encoder = new Encoder(this);
    handOver = new HandOver(this, !worker);
    Services.addTo(this);
  }

  /** A loader for one session's {@link Link}. */
  static ClassLoader newLoader() {
    return new ClassLoader(null) {};
  }

  /** Starts a session on this thread and returns its number. */
  static synchronized int open(IntUnaryOperator link, boolean worker) {
    int id = 0;
    while (id < sessions.length && sessions[id] != null) id++;
    Session session = new Session(id, link, worker);
    for (Session other : sessions) {
      if (other != null && other.thread == session.thread) other.superseded = true;
    }
    set(id, session);
    // A thread that JNI attaches has none, and ServiceLoader needs one.
    if (session.thread.getContextClassLoader() == null) {
      session.thread.setContextClassLoader(ClassLoader.getSystemClassLoader());
    }
    if (worker) Threads.start("holdfast-worker-watch", session.new Undertaker());
    return id;
  }

  /** Switches to new shared memory, which holds what was written so far. Returns its size. */
  static int use(int id, ByteBuffer buffer) {
    sessions[id].wire.use(buffer);
    return buffer.capacity();
  }

  /** Hands over a buffer that JNI has made, which no message could carry. Returns its size. */
  static int offer(int id, ByteBuffer buffer) {
    sessions[id].offered = buffer;
    return buffer.capacity();
  }

  /** Carries out the call in the shared memory, and leaves the answer there. */
  static void enter(int id) {
    Session session = sessions[id];
    session.depth++;
    try {
      session.call();
    } catch (Throwable thrown) {
      session.fail(thrown);
    } finally {
      session.depth--;
    }
  }

  /** The overload of a static member that takes {@code count} ints and returns one; else null. */
  static Method intMethod(int id, int member, int count) {
    return ((Overloads) sessions[id].catalog.member(member)).intMethod(count);
  }

  /** Leaves in the shared memory what a method threw when JNI called it directly. */
  static int report(int id, Throwable thrown) {
    sessions[id].fail(thrown);
    return Protocol.THREW;
  }

  private static synchronized void set(int id, Session session) {
    Session[] copy = Arrays.copyOf(sessions, Math.max(sessions.length, id + 1));
    copy[id] = session;
    sessions = copy;
  }

  boolean isOpen() {
    return !closed && thread.isAlive();
  }

  /** Whether this code runs on top of the session's JavaScript, and so may call straight back. */
  boolean isCurrent() {
    return Thread.currentThread() == thread && (depth > 0 || !closed && !superseded);
  }

  /** Ends the service to other threads. The session's own calls go on working. */
  void close() {
    closed = true;
    Registry.removeAll(this);
    handOver.close();
  }

  /** Calls {@code target}, or its {@code method}. Only for when {@link #isCurrent}. */
  Reply callJs(JsObject target, String method, Object[] arguments, int flags) {
    wire.rewind();
    wire.writeInt(target.id);
    wire.writeInt(flags);
    wire.writeString(method == null ? "" : method);
    encoder.finish(arguments);
    int outcome = link.applyAsInt(Protocol.CALL);
    if (outcome < Protocol.RETURNED || outcome > Protocol.DEFERRED) throw new JsStackOverflow();
    decoder.begin();
    Reply reply = new Reply(outcome, decoder.read());
    decoder.takeLoans();
    return reply;
  }

  private void call() throws Throwable {
    decoder.begin();
    int member = wire.readInt();
    int handle = wire.readInt();
    if (member == Protocol.RELEASE) {
      handles.release(handle);
      return;
    }
    Object receiver = handles.get(handle);
    int ticket = wire.readInt();
    Object[] arguments = decoder.readAll();
    Loans loans = decoder.takeLoans();
    Operation operation = catalog.member(member).select(arguments);
    arguments = operation.convert(arguments);
    if (loans != null) loans.remember();
    if (ticket != 0) {
      AsyncReply reply = new AsyncReply(asyncHandler, ticket);
      new AsyncCall(reply, operation, receiver, arguments, loans).start();
      answer(Protocol.RETURNED, null);
      return;
    }
    Object result = operation.invoke(receiver, arguments);
    if (loans == null && result != receiver) {
      answer(Protocol.RETURNED, result);
    } else {
      Reply reply = Reply.returning(result, receiver, loans);
      answer(reply.outcome, reply.value);
    }
  }

  private void fail(Throwable thrown) {
    Heap.makeRoomIfFull(thrown);
    try {
      answer(Protocol.THREW, Failures.toJs(thrown, this));
    } catch (OutOfMemoryError e) {
      Heap.makeRoomIfFull(e);
      answer(Protocol.THREW, Failures.toJs(thrown, this));
    }
  }

  private void answer(int outcome, Object value) {
    wire.rewind();
    wire.writeInt(outcome);
    encoder.finish(value);
  }

  /** Lets go of what a Worker held once its thread has ended; a Worker gets no last word. */
  private final class Undertaker implements Runnable {
    @Override
    public void run() {
      while (thread.isAlive()) {
        try {
          thread.join();
        } catch (InterruptedException e) {
          // Only the Worker's end ends the watch.
        }
      }
      close();
      handles.clear();
      set(id, null);
    }
  }
}
