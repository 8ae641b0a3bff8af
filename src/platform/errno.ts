/**
 * errno without the thunks: read from JS as soon as a blocking call is back.
 *
 * @module
 */

import { host } from "../abi/platform.ts";
import { locateForeign } from "../memory/foreign.ts";
import { Site } from "../errors/site.ts";
import { systemFunction } from "./system.ts";

/** This thread's error code. */
export interface ErrorCode {
  clear(): void;
  read(): number;
}

const errnoLocation = systemFunction(
  host.os === "darwin" ? "__error" : "__errno_location",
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

/** Finds this thread's errno, or its last error on Windows. */
export function findErrorCode(action: string): ErrorCode {
  if (host.os === "windows") {
    const read = getLastError(), set = setLastError();
    if (read && set) return { clear: (): void => set(0), read };
  } else if (errnoLocation() !== undefined) {
    const { block, offset } = locateForeign(errnoLocation()!(), 4);
    const view = block.prepare(new Site(action, "errno"));
    return {
      clear: (): void => view.setInt32(offset, 0, true),
      read: (): number => view.getInt32(offset, true),
    };
  }
  throw new TypeError(
    `Cannot ${action}: errno is in the system's C library; run with --allow-ffi and no list of paths`,
  );
}
