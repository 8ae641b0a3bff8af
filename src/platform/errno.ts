/**
 * errno without the thunks: read from JS as soon as a blocking call is back.
 *
 * @module
 */

import { host } from "../abi/platform.ts";
import { systemFunction } from "./system.ts";
import { viewMemory } from "./thunks/resident.ts";

/** This thread's error code. */
export interface ErrorCode {
  clear(): void;
  read(): number;
}

const errnoLocation = systemFunction(
  { linux: "__errno_location", darwin: "__error", windows: "_errno" }[host.os],
  { parameters: [], result: "usize" },
);
const getLastError = systemFunction(
  "GetLastError",
  { parameters: [], result: "u32" },
  "kernel32.dll",
);
const setLastError = systemFunction(
  "SetLastError",
  { parameters: ["u32"], result: "void" },
  "kernel32.dll",
);

/** Finds this thread's errno. On Windows that is its last error, unless `crt`. */
export function findErrorCode(action: string, crt = false): ErrorCode {
  if (host.os === "windows" && !crt) {
    const read = getLastError(), set = setLastError();
    if (read && set) return { clear: (): void => set(0), read };
  } else if (errnoLocation() !== undefined) {
    const view = new DataView(viewMemory(errnoLocation()!(), 4));
    return {
      clear: (): void => view.setInt32(0, 0, true),
      read: (): number => view.getInt32(0, true),
    };
  }
  throw new TypeError(
    `Cannot ${action}: errno is in the system's C library; run with --allow-ffi and no list of paths`,
  );
}
