/**
 * Deno forbids calling a function after its library's handle is closed, so a handle
 * normally stays open for as long as its functions may be called.
 *
 * But we bind functions on first use, and `deno test` can fail a test that leaves a
 * handle open. So there, and only on a Deno that tolerates it, a handle is closed
 * at once. The library stays loaded through another reference.
 *
 * @module
 */

import { C_LIBRARY, hasFullAccess } from "./c_library.ts";
import { isOlder } from "./deno_version.ts";

/** The latest Deno that is known to run the functions of a closed handle. */
const KNOWN_TO_TOLERATE = "2.9.6";

let closesEarly: boolean | undefined;

/** Whether this is `deno test`. Elsewhere, `Deno.test` takes nothing and does nothing. */
export function isUnderTest(): boolean {
  return Boolean(globalThis.Deno?.test?.length);
}

/** Whether to close a handle as soon as its blocking functions are bound. */
export function closesHandlesEarly(): boolean {
  return closesEarly ??= isUnderTest() && toleratesClosedHandles();
}

function toleratesClosedHandles(): boolean {
  // Without access to the C library, we have no harmless function to try.
  if (!hasFullAccess()) return !isOlder(KNOWN_TO_TOLERATE, Deno.version.deno);
  try {
    const handle = Deno.dlopen(C_LIBRARY, {
      abs: { parameters: ["i32"], result: "i32" },
    });
    handle.close();
    return handle.symbols.abs(-1) === 1;
  } catch {
    return false;
  }
}
