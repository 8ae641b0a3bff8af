import { c, type Pointer } from "../../../mod.ts";
import { bindFunctions, NativeMethod } from "./jni_functions.ts";

/** An argument of a Java method: a reference, `int` or `boolean`. */
type Argument = bigint | number | boolean;

/** More than any step of the start needs. */
const FRAME_CAPACITY = 128;

/** What to do about an OutOfMemoryError. */
export const FULL_HEAP_REMEDY =
  "JS lets go of Java objects only between turns of the event loop, so put the body of a long loop in jvm.scope, or else raise -Xmx";

/** One thread's `JNIEnv`. Each method throws if Java did. */
export class Jni {
  readonly #env: bigint;
  readonly #jni: ReturnType<typeof bindFunctions>;
  /** Memory that is used by its address alone. */
  readonly #kept: unknown[] = [];

  constructor(env: bigint) {
    this.#env = env;
    this.#jni = bindFunctions(env);
  }

  /** Runs `body`, and deletes the local references that it made. */
  inFrame<T>(body: () => T): T {
    this.#checked(this.#jni.PushLocalFrame(this.#env, FRAME_CAPACITY));
    try {
      return body();
    } finally {
      this.#jni.PopLocalFrame(this.#env, 0n);
    }
  }

  /** Java's `synchronized (object)`. */
  synchronized(object: bigint, body: () => void): void {
    this.#checked(this.#jni.MonitorEnter(this.#env, object));
    try {
      body();
    } finally {
      this.#jni.MonitorExit(this.#env, object);
    }
  }

  findClass(name: string): bigint {
    return this.#checked(this.#jni.FindClass(this.#env, name));
  }

  defineClass(name: string, loader: bigint, bytes: Uint8Array): bigint {
    return this.#checked(
      this.#jni.DefineClass(this.#env, name, loader, bytes, bytes.length),
    );
  }

  newGlobal(object: bigint): bigint {
    return this.#jni.NewGlobalRef(this.#env, object);
  }

  /** An instance on which no constructor has run. */
  allocate(type: bigint): bigint {
    return this.#checked(this.#jni.AllocObject(this.#env, type));
  }

  newBuffer(bytes: Uint8Array): bigint {
    return this.#checked(
      this.#jni.NewDirectByteBuffer(this.#env, bytes, bytes.length),
    );
  }

  /** `ascii` must be ASCII: JNI reads its own variant of UTF-8. */
  newString(ascii: string): bigint {
    return this.#checked(this.#jni.NewStringUTF(this.#env, ascii));
  }

  readString(string: bigint): string {
    const units = new Uint16Array(this.#jni.GetStringLength(this.#env, string));
    this.#jni.GetStringRegion(this.#env, string, 0, units.length, units);
    return this.#checked(new TextDecoder("utf-16le").decode(units));
  }

  registerNative(
    type: bigint,
    name: string,
    signature: string,
    code: Pointer,
  ): void {
    const method = NativeMethod.holder({ name, signature, code });
    this.#checked(this.#jni.RegisterNatives(this.#env, type, method, 1));
  }

  callStaticObject(
    type: bigint,
    name: string,
    signature: string,
    ...args: Argument[]
  ): bigint {
    const method = this.#staticMethod(type, name, signature);
    using values = jvalues(args);
    return this.#checked(
      this.#jni.CallStaticObjectMethodA(
        this.#env,
        type,
        method,
        values.address,
      ),
    );
  }

  callStaticInt(
    type: bigint,
    name: string,
    signature: string,
    ...args: Argument[]
  ): number {
    const method = this.#staticMethod(type, name, signature);
    using values = jvalues(args);
    return this.#checked(
      this.#jni.CallStaticIntMethodA(this.#env, type, method, values.address),
    );
  }

  /** A static void method of the global reference `type`, ready to call with `argument`. */
  bindStaticVoid(type: bigint, name: string, argument: number): () => void {
    const env = this.#env;
    const { CallStaticVoidMethodA, ExceptionCheck } = this.#jni;
    const method = this.#staticMethod(type, name, "(I)V");
    const values = jvalues([argument]);
    this.#kept.push(values);
    const { address } = values;
    return (): void => {
      CallStaticVoidMethodA(env, type, method, address);
      if (ExceptionCheck(env)) throw this.#takeException();
    };
  }

  /**
   * A static method with an `int` result, given as a `java.lang.reflect.Method`,
   * ready to call with the `jvalue`s at `values`. `rethrow` gets what it throws.
   */
  bindStaticInt(
    reflected: bigint,
    values: bigint,
    rethrow: (thrown: bigint) => never,
  ): () => number {
    const env = this.#env;
    const jni = this.#jni;
    const { CallStaticIntMethodA, ExceptionCheck } = jni;
    const method = this.#checked(jni.FromReflectedMethod(env, reflected));
    const getOwner = this.#checked(jni.GetMethodID(
      env,
      this.findClass("java/lang/reflect/Method"),
      "getDeclaringClass",
      "()Ljava/lang/Class;",
    ));
    const type = this.newGlobal(
      this.#checked(jni.CallObjectMethodA(env, reflected, getOwner, 0n)),
    );
    return (): number => {
      const result = CallStaticIntMethodA(env, type, method, values);
      return ExceptionCheck(env) ? this.#withException(rethrow) : result;
    };
  }

  /** Clears the pending exception, and lends it to `use`. */
  #withException<T>(use: (thrown: bigint) => T): T {
    const thrown = this.#jni.ExceptionOccurred(this.#env);
    this.#jni.ExceptionClear(this.#env);
    try {
      return use(thrown);
    } finally {
      this.#jni.DeleteLocalRef(this.#env, thrown);
    }
  }

  #staticMethod(type: bigint, name: string, signature: string): bigint {
    return this.#checked(
      this.#jni.GetStaticMethodID(this.#env, type, name, signature),
    );
  }

  #checked<T>(result: T): T {
    if (this.#jni.ExceptionCheck(this.#env)) throw this.#takeException();
    return result;
  }

  /** Only a failure of the bridge's own classes gets here, such as a full heap. */
  #takeException(): Error {
    const reason = this.#withException((thrown) => this.#describe(thrown));
    const remedy = reason.includes("heap") ? `; ${FULL_HEAP_REMEDY}` : "";
    return new Error(`Cannot call the JVM: ${reason}${remedy}`);
  }

  #describe(thrown: bigint): string {
    const env = this.#env;
    const jni = this.#jni;
    const type = jni.FindClass(env, "java/lang/Object");
    const toString = type &&
      jni.GetMethodID(env, type, "toString", "()Ljava/lang/String;");
    const text = toString && jni.CallObjectMethodA(env, thrown, toString, 0n);
    const failed = jni.ExceptionCheck(env) || text === 0n;
    jni.ExceptionClear(env);
    const reason = failed ? "its heap or stack is full" : this.readString(text);
    for (const local of [type, text]) jni.DeleteLocalRef(env, local);
    return reason;
  }
}

/** An array of `jvalue`, a union whose members all start at its low byte. */
function jvalues(args: Argument[]): { address: bigint } & Disposable {
  const values = args.map((arg) => BigInt.asUintN(64, BigInt(arg)));
  return c.array(c.uint64, Math.max(1, values.length)).holder(values);
}
