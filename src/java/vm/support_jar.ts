import { SUPPORT_JAR } from "./support_classes.ts";

/** What starts each entry of a zip file. */
const ENTRY_SIGNATURE = 0x04034b50;
const ENTRY_HEADER_SIZE = 30;

/**
 * Writes the jar with the package `holdfast`, to compile Java code against.
 * It is not needed at run time.
 *
 * @example
 * ```ts
 * import { writeSupportJar } from "@holdfast/ffi/java";
 *
 * const path = Deno.makeTempFileSync({ suffix: ".jar" });
 * writeSupportJar(path); // then: javac -cp <path> App.java
 * Deno.removeSync(path);
 * ```
 */
export function writeSupportJar(path: string | URL): void {
  Deno.writeFileSync(path, Uint8Array.fromBase64(SUPPORT_JAR));
}

/** The jar's classes by internal name, supertypes first. The jar is not compressed. */
export function supportClasses(): Map<string, Uint8Array> {
  const jar = Uint8Array.fromBase64(SUPPORT_JAR);
  const view = new DataView(jar.buffer);
  const decoder = new TextDecoder();
  const classes = new Map<string, Uint8Array>();
  for (let at = 0; view.getUint32(at, true) === ENTRY_SIGNATURE;) {
    const size = view.getUint32(at + 18, true);
    const nameStart = at + ENTRY_HEADER_SIZE;
    const nameEnd = nameStart + view.getUint16(at + 26, true);
    const start = nameEnd + view.getUint16(at + 28, true);
    const path = decoder.decode(jar.subarray(nameStart, nameEnd));
    at = start + size;
    classes.set(path.replace(/\.class$/, ""), jar.subarray(start, at));
  }
  return classes;
}
