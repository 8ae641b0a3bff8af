// Java's system properties: the one place that all JS threads can reach.

import type { Jni } from "./jni.ts";

const SYSTEM = "java/lang/System";
const STRING = "Ljava/lang/String;";

/** The property with an ASCII name; undefined if it is not set. */
export function getProperty(jni: Jni, name: string): string | undefined {
  return jni.inFrame(() => {
    const value = jni.callStaticObject(
      jni.findClass(SYSTEM),
      "getProperty",
      `(${STRING})${STRING}`,
      jni.newString(name),
    );
    return value === 0n ? undefined : jni.readString(value);
  });
}

/** Sets a property whose name and value are ASCII. */
export function setProperty(jni: Jni, name: string, value: string): void {
  jni.inFrame(() =>
    jni.callStaticObject(
      jni.findClass(SYSTEM),
      "setProperty",
      `(${STRING}${STRING})${STRING}`,
      jni.newString(name),
      jni.newString(value),
    )
  );
}
