import { c, Pointer } from "../../../mod.ts";

/** A JNI reference, method id or `JNIEnv *`; never read through. */
const ref = c.uintptr_t;

/** The result of Java's `Link.applyAsInt`, given its argument. */
export const LinkFunction = c.fn({
  parameters: [ref, ref, c.int],
  result: c.int,
});

/** `JNINativeMethod`. */
export const NativeMethod = c.struct("JNINativeMethod", {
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
export function bindFunctions(env: bigint) {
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
    FromReflectedMethod: oneReference.from(at(7)),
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
