import { c, Pointer } from "../../mod.ts";

/** A JNI reference, method id or `JNIEnv *`; never read through. */
const ref = c.uintptr_t;

/** The result of Java's `Link.applyAsInt`, given its argument. */
export const LinkFunction = c.fn({
  parameters: [ref, ref, c.int],
  result: c.int,
});

/** `JNINativeMethod`. */
const NativeMethod = c.struct("JNINativeMethod", {
  name: c.string,
  signature: c.string,
  code: c.pointer,
});

/** The JNI version that Holdfast asks for. */
export const JNI_VERSION_10 = 0x000a0000;

/** Entry `index` of the function table of a `JNIEnv *` or `JavaVM *`. */
export function tableEntry(owner: bigint, index: number): Pointer {
  return Pointer.from(owner)!.cast(c.ptr(c.pointer)).value!.at(index)!;
}

/** Binds the JNI functions that Holdfast uses, by their places in the specification's table. */
// deno-lint-ignore explicit-function-return-type
function bindFunctions(env: bigint) {
  const at = (index: number): Pointer => tableEntry(env, index);
  const noArgument = c.fn({ parameters: [ref], result: ref });
  const oneReference = c.fn({ parameters: [ref, ref], result: ref });
  const release = c.fn({ parameters: [ref, ref], result: c.void });
  const status = c.fn({ parameters: [ref, ref], result: c.int });
  const findMethod = c.fn({
    parameters: [ref, ref, c.string, c.string],
    result: ref,
  });
  const callObject = c.fn({ parameters: [ref, ref, ref, ref], result: ref });
  return {
    DefineClass: c.fn({
      parameters: [ref, c.string, ref, c.pointer, c.int],
      result: ref,
    }).from(at(5)),
    FindClass: c.fn({ parameters: [ref, c.string], result: ref }).from(at(6)),
    ExceptionOccurred: noArgument.from(at(15)),
    ExceptionClear: c.fn({ parameters: [ref], result: c.void }).from(at(17)),
    PushLocalFrame: c.fn({ parameters: [ref, c.int], result: c.int })
      .from(at(19)),
    PopLocalFrame: oneReference.from(at(20)),
    NewGlobalRef: oneReference.from(at(21)),
    DeleteLocalRef: release.from(at(23)),
    AllocObject: oneReference.from(at(27)),
    GetMethodID: findMethod.from(at(33)),
    CallObjectMethodA: callObject.from(at(36)),
    GetStaticMethodID: findMethod.from(at(113)),
    CallStaticObjectMethodA: callObject.from(at(116)),
    CallStaticIntMethodA: c.fn({
      parameters: [ref, ref, ref, ref],
      result: c.int,
    }).from(at(131)),
    CallStaticVoidMethodA: c.fn({
      parameters: [ref, ref, ref, ref],
      result: c.void,
    }).from(at(143)),
    GetStringLength: status.from(at(164)),
    NewStringUTF: c.fn({ parameters: [ref, c.string], result: ref })
      .from(at(167)),
    RegisterNatives: c.fn({
      parameters: [ref, ref, c.ptr(NativeMethod), c.int],
      result: c.int,
    }).from(at(215)),
    MonitorEnter: status.from(at(217)),
    MonitorExit: status.from(at(218)),
    GetStringRegion: c.fn({
      parameters: [ref, ref, c.int, c.int, c.ptr(c.uint16)],
      result: c.void,
    }).from(at(220)),
    ExceptionCheck: c.fn({ parameters: [ref], result: c.bool }).from(at(228)),
    NewDirectByteBuffer: c.fn({
      parameters: [ref, c.pointer, c.int64],
      result: ref,
    }).from(at(229)),
  };
}

/** An argument of a Java method: a reference, `int` or `boolean`. */
type Argument = bigint | number | boolean;

/** More than any step of the start needs. */
const FRAME_CAPACITY = 128;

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

  /**
   * A static method of the global reference `type`, ready to call with `argument`.
   * It is void so that it may call back: V8 aborts if a callback deoptimises
   * the caller of a fast call that has a result.
   */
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
    const env = this.#env;
    const jni = this.#jni;
    const thrown = jni.ExceptionOccurred(env);
    jni.ExceptionClear(env);
    const type = jni.FindClass(env, "java/lang/Object");
    const toString = type &&
      jni.GetMethodID(env, type, "toString", "()Ljava/lang/String;");
    const text = toString && jni.CallObjectMethodA(env, thrown, toString, 0n);
    const failed = jni.ExceptionCheck(env) || text === 0n;
    jni.ExceptionClear(env);
    const reason = failed ? "its heap or stack is full" : this.readString(text);
    for (const local of [thrown, type, text]) jni.DeleteLocalRef(env, local);
    return new Error(`Cannot call the JVM: ${reason}`);
  }
}

/** An array of `jvalue`, a union whose members all start at its low byte. */
function jvalues(args: Argument[]): { address: bigint } & Disposable {
  const values = args.map((arg) => BigInt.asUintN(64, BigInt(arg)));
  return c.array(c.uint64, Math.max(1, values.length)).holder(values);
}
