package holdfast;

import java.util.concurrent.ThreadFactory;

/** Makes Holdfast's own threads. */
final class Threads implements ThreadFactory {
  private final String name;

  Threads(String name) {
    this.name = name;
  }

  static Thread start(String name, Runnable task) {
    Thread thread = new Threads(name).newThread(task);
    thread.start();
    return thread;
  }

  @Override
  public Thread newThread(Runnable task) {
    Thread thread = new Thread(null, task, name, 0, false);
    thread.setDaemon(true);
    thread.setContextClassLoader(ClassLoader.getSystemClassLoader());
    return thread;
  }
}
