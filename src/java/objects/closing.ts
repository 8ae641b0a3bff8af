// Objects whose disposal calls `close()`.

import { handleOf, refuse } from "../messages/handle.ts";
import { NO_HANDLE } from "../messages/protocol.ts";

type Dispose = (this: object) => void;

/** The dispose methods of the classes that are AutoCloseable. */
const closers = new WeakSet<Dispose>();

const toClose = new WeakSet<object>();

/** The dispose method of an AutoCloseable, given that of any other object. */
export function closeBefore(release: Dispose): Dispose {
  function dispose(this: object): void {
    try {
      if (toClose.delete(this)) (this as { close(): void }).close();
    } finally {
      release.call(this);
    }
  }
  closers.add(dispose);
  return dispose;
}

/** `jvm.closing`. Like Java's `try` and JS's `using`, it passes over null. */
export function closing(object: unknown): unknown {
  if (object === null) return null;
  const closeable = handleOf(object) !== NO_HANDLE &&
    closers.has((object as Disposable)[Symbol.dispose]);
  if (!closeable) {
    refuse("close on disposal", "expected a java.lang.AutoCloseable", object);
  }
  toClose.add(object as object);
  return object;
}
