import { loadCallbackThunks } from "../../platform/thunks/load.ts";
import type { Jni } from "./jni.ts";
import { LinkFunction } from "./jni_functions.ts";
import { getProperty, setProperty } from "./properties.ts";
import { SUPPORT_DIGEST } from "./support_classes.ts";
import { supportClasses } from "./support_jar.ts";
import { keptForGood } from "../../lifetime/hooks.ts";

const LINK = "holdfast/Link";

/** The system property that says which support classes the JVM has. */
const DEFINED = "holdfast.support";

/** This thread's JNI connection to Session.java. */
export class Session {
  /** Has Java carry out the call in the shared buffer. */
  readonly enter: () => void;

  readonly #jni: Jni;
  readonly #type: bigint;
  readonly #id: number;

  /** `listener` gets what Java asks of this thread. */
  constructor(
    jni: Jni,
    worker: boolean,
    listener: (request: number) => number,
  ) {
    const classes = supportClasses();
    this.#jni = jni;
    this.#type = jni.inFrame(() => {
      defineOnce(jni, classes);
      return jni.newGlobal(jni.findClass("holdfast/Session"));
    });
    // Never disposed: Java may call for as long as the thread lives.
    const callback = keptForGood(() =>
      LinkFunction.callback((_env, _link, request) => listener(request))
    );
    // The thread that wakes the event loop waits here through any blocking call, and
    // nothing waits for that thread.
    loadCallbackThunks()?.markPatient(callback.pointer.address);
    this.#id = jni.inFrame(() => {
      const loader = jni.callStaticObject(
        this.#type,
        "newLoader",
        "()Ljava/lang/ClassLoader;",
      );
      const link = jni.defineClass(LINK, loader, classes.get(LINK)!);
      jni.registerNative(link, "applyAsInt", "(I)I", callback.pointer);
      return jni.callStaticInt(
        this.#type,
        "open",
        "(Ljava/util/function/IntUnaryOperator;Z)I",
        jni.allocate(link),
        worker,
      );
    });
    this.enter = jni.bindStaticVoid(this.#type, "enter", this.#id);
  }

  /**
   * The overload of a static member that takes `count` ints and returns one, as a
   * direct call with the `jvalue`s at `values`; undefined if there is none.
   * `throwAnswer` runs once an exception is in the shared buffer.
   */
  bindIntMethod(
    member: number,
    count: number,
    values: bigint,
    throwAnswer: () => never,
  ): (() => number) | undefined {
    const jni = this.#jni;
    const rethrow = (thrown: bigint): never => {
      const signature = "(ILjava/lang/Throwable;)I";
      jni.callStaticInt(this.#type, "report", signature, this.#id, thrown);
      return throwAnswer();
    };
    return jni.inFrame(() => {
      const method = jni.callStaticObject(
        this.#type,
        "intMethod",
        "(III)Ljava/lang/reflect/Method;",
        this.#id,
        member,
        count,
      );
      return method === 0n
        ? undefined
        : jni.bindStaticInt(method, values, rethrow);
    });
  }

  /** Makes `bytes` the shared buffer. The caller keeps it alive. */
  share(bytes: Uint8Array): void {
    this.#passBuffer("use", bytes);
  }

  /** Leaves a buffer over `bytes` for the service `share`. */
  offer(bytes: Uint8Array): void {
    this.#passBuffer("offer", bytes);
  }

  #passBuffer(method: string, bytes: Uint8Array): void {
    const jni = this.#jni;
    jni.inFrame(() =>
      jni.callStaticInt(
        this.#type,
        method,
        "(ILjava/nio/ByteBuffer;)I",
        this.#id,
        jni.newBuffer(bytes),
      )
    );
  }
}

/**
 * Defines the support classes in the system class loader. There they take the
 * place of any copy on the class path, which may be from another release.
 */
function defineOnce(jni: Jni, classes: Map<string, Uint8Array>): void {
  const loader = jni.callStaticObject(
    jni.findClass("java/lang/ClassLoader"),
    "getSystemClassLoader",
    "()Ljava/lang/ClassLoader;",
  );
  jni.synchronized(loader, () => {
    const defined = getProperty(jni, DEFINED);
    if (defined === SUPPORT_DIGEST) return;
    if (defined !== undefined) {
      throw new Error(
        "Cannot use the JVM: another release of Holdfast started it; use one release in a process",
      );
    }
    for (const [name, bytes] of classes) {
      if (name !== LINK) jni.defineClass(name, loader, bytes);
    }
    setProperty(jni, DEFINED, SUPPORT_DIGEST);
  });
}
