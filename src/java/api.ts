/**
 * The static face of the Java bridge. Nothing here exists at run time.
 *
 * @module
 */

/**
 * Anything that comes from Java: a class, object, method or plain value. Its
 * members are known only at run time, so any member and any call type-checks. To
 * compute with a result, name its type, as in `list.size<number>()`. To type or
 * set a field, describe its class to {@linkcode Jvm.findClass}.
 */
export interface JavaValue extends Disposable, Iterable<JavaValue> {
  /** Calls a method. */
  <Result = JavaValue>(...args: JavaArgument[]): Result;
  /** Calls a constructor. */
  new <Result = JavaValue>(...args: JavaArgument[]): Result;
  /** A method, field or nested class. */
  [member: string]: JavaValue;
  /** Java's member, not `Function`'s. */
  apply: JavaValue;
  /** Java's member, not `Function`'s. */
  bind: JavaValue;
  /** Java's member, not `Function`'s. */
  call: JavaValue;
  /** Java's member, not `Function`'s. */
  length: JavaValue;
  /** Java's member, not `Function`'s. */
  name: JavaValue;
  /** Java's member, not `Object`'s. */
  toString: JavaValue & (() => string);
  /** Java's member, not `Object`'s. */
  valueOf: JavaValue;
}

/** A JS function for Java to call. */
export type JavaFunction = (...args: JavaValue[]) => unknown;

/** What a Java method may be given: a plain value, array, function or Java object. */
export type JavaArgument =
  | string
  | number
  | bigint
  | boolean
  | null
  | JavaFunction
  | object;

/** The methods of a class or object, each running on another thread. */
export type JavaAsync = Readonly<
  Record<
    | string
    | "toString"
    | "valueOf",
    <Result = JavaValue>(...args: JavaArgument[]) => Promise<Result>
  >
>;

/** How to start the JVM. */
export interface JvmOptions {
  /** Jars and directories of classes. `dir/*` stands for the jars in `dir`. */
  readonly classPath?: readonly (string | URL)[];
  /** Options for the JVM itself, such as `-Xmx256m` or `-Dname=value`. */
  readonly options?: readonly string[];
  /** The JDK or JRE; by default `JAVA_HOME`, or that of the `java` on the PATH. */
  readonly javaHome?: string | URL;
}

/** The handlers of `holdfast.Request` and `holdfast.Notification`. */
export interface CallbackRegistry {
  /**
   * Sets or replaces the handler of `tag`, which is matched by Java's `equals`.
   * The handler gets the originating object, then the parameters.
   */
  setCallback(
    tag: JavaArgument,
    handler: JavaFunction | CallableFunction,
  ): void;
  /** Removes the handler of `tag`, and returns whether there was one. */
  removeCallback(tag: JavaArgument): boolean;
}

/**
 * A {@linkcode Jvm} without generated types.
 * @internal
 */
export interface UntypedJvm {
  /** The handlers that Java reaches by tag. */
  readonly callbackRegistry: CallbackRegistry;
  /**
   * Loads a class by name, or wraps a `java.lang.Class` from any loader. The
   * result has the constructors and the static members.
   *
   * A nested class is named with `.` or `$`, and `"int[]"` gives `int[].class`. A
   * method hides a field of the same name. An object of a class that is not public
   * has the methods of its public supertypes. If a class's public signatures name a
   * missing class, this throws, and its objects have only the methods of their
   * supertypes.
   */
  findClass<Class = JavaValue>(name: string | object): Class;
  /**
   * Makes a Java object whose interface methods are those of `implementation`.
   * A function will do for a functional interface.
   *
   * Unless it defines them, default methods run their Java bodies, and `equals`,
   * `hashCode` and `toString` go by its identity. A function that is passed for a
   * functional interface is the same Java object each time, or an equal one where
   * its result is declared as another type.
   */
  implement<Result = JavaValue>(
    interfaces: string | object | readonly (string | object)[],
    implementation: JavaFunction | Record<string, JavaFunction> | object,
  ): Result;
  /**
   * The one overload with a JNI signature such as `"(I)V"`, bound to `target`:
   * an object, a class, or either through {@linkcode Jvm.async}. The name
   * `"<init>"` picks a constructor.
   */
  method<Method = JavaValue>(
    target: object,
    name: string,
    signature: string,
  ): Method;
  /** The methods of an object or class, run off the JS thread. */
  async(target: object): JavaAsync;
  /** Java's `==`. Values that arrived as strings or numbers compare by value. */
  same(a: unknown, b: unknown): boolean;
  /** The same `AutoCloseable`, which now calls `close()` when it is disposed. */
  closing<Closeable extends object | null>(object: Closeable): Closeable;
  /**
   * Runs `body`, then releases the Java objects that JS got during it, except its
   * result.
   *
   * They are disposed last first. Those that `body` returns or throws, also inside
   * arrays, objects, Maps and Sets, pass to the scope around it. If `body` is async,
   * the scope has only what it got before its first `await`, and ends when its
   * promise settles.
   */
  scope<Result>(body: () => Result): Result;
  /**
   * An argument of exactly that primitive, array or class type, such as `"float"` or
   * `"int[]"`.
   *
   * It fits what that type would fit in Java, and never narrows: `cast("byte", 200)`
   * is a RangeError.
   */
  cast(type: string | object, value: JavaArgument): object;
  /** A deep copy: a `List` of an array, a `Map` of a Map or plain object, a `Set`, an `Instant` of a Date. */
  toJava<Result = JavaValue>(value: JavaArgument): Result;
  /**
   * A deep copy: an array of a `List`, a Map, a Set, a Date of an `Instant`.
   *
   * `JSON.stringify` needs no copy. It shows the contents of a collection or map,
   * with a `long` in full, a `java.util.Date` as a JS one, and any other Java object
   * in it as its `toString()`. Outside a collection, such an object shows as `{}`.
   */
  toJS<Result = unknown>(object: JavaArgument): Result;
  /**
   * A promise of a `CompletionStage`, which keeps the process alive until it
   * settles.
   *
   * It rejects with the cause of a `CompletionException`.
   */
  promise<Result = JavaValue>(stage: object): Promise<Result>;
  /**
   * An object of a new subclass. Methods left out keep their Java bodies.
   *
   * `args` go to a public or protected constructor. `methods` replace the public and
   * protected ones of their names, and have `methods` as `this`. JS can call the
   * object's protected methods too, except `Object`'s, but has no protected field.
   */
  extend<Result = JavaValue>(
    superclass: string | object,
    methods: Record<string, JavaFunction> | object,
    ...args: JavaArgument[]
  ): Result;
  /**
   * A direct `ByteBuffer` over the memory of `bytes`, which it keeps alive.
   *
   * It is big-endian, as in Java, unless the elements are wider than a byte: then it
   * has the machine's order. The memory lives for as long as Java can reach the
   * buffer or a view of it, except past the end of its Worker, and can never again
   * be transferred.
   */
  share<Result = JavaValue>(bytes: ArrayBufferView | ArrayBufferLike): Result;
}
