// What differs between the systems that the tests run on.
import { fixture } from "./native.ts";

export const WINDOWS: boolean = Deno.build.os === "windows";
export const MACOS: boolean = Deno.build.os === "darwin";

/** The C library, as `Deno.dlopen` needs it named. */
export const LIBC: string = WINDOWS
  ? "ucrtbase.dll"
  : MACOS
  ? "/usr/lib/libSystem.B.dylib"
  : "libc.so.6";

/** The symbol of a POSIX function, which Windows has with an underscore. */
export function posixName(name: string): string {
  return WINDOWS ? `_${name}` : name;
}

/** A library with `snprintf`, `sscanf` and `strsep`, which Windows' C library does not export. */
export const POSIX: string = WINDOWS ? fixture("posix") : "c";
