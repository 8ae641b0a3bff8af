// The C library, and whether we may use it.
import { host } from "../abi/platform.ts";

/** The C library of each system. */
export const C_LIBRARY: string = host.os === "windows"
  ? "ucrtbase.dll"
  : host.os === "darwin"
  ? "/usr/lib/libSystem.B.dylib"
  : "libc.so.6";

let fullAccess = false;

/**
 * Whether `--allow-ffi` covers every library. With anything less, Deno looks for a
 * bare name in the working directory. Asking never prompts.
 */
export function hasFullAccess(): boolean {
  if (fullAccess) return true;
  const status = Deno.permissions.querySync({ name: "ffi" });
  return fullAccess = status.state === "granted" && !status.partial;
}
