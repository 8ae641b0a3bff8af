/**
 * errno without the thunks: read from JS as soon as a blocking call is back.
 *
 * @module
 */

import { shorten } from "../errors/brief.ts";
import type { ErrorCode } from "./api.ts";
import { system } from "./system.ts";

/** Finds this thread's errno. On Windows that is its last error, unless `crt`. */
export function findErrorCode(action: string, crt = false): ErrorCode {
  const code = system.errorCode(crt);
  if (code !== undefined) return code;
  throw new TypeError(
    `Cannot ${
      shorten(action)
    }: errno is in the system's C library; run with --allow-ffi and no list of paths`,
  );
}
