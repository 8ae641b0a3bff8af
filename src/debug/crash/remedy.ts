/**
 * The likely remedy for a crash that guarded memory does not explain.
 *
 * @module
 */

import type { WatchedCall } from "../calls.ts";
import type { Crash } from "./native.ts";

/** An address below this is taken for a field or element of a null pointer. */
const NULL_REACH = 4096n;

/** Whether C went through a null pointer. */
export function isNullAccess({ address }: Crash): boolean {
  return address !== undefined && address < NULL_REACH;
}

function hasFrame({ frames }: Crash, name: RegExp): boolean {
  return frames.some((frame) => name.test(frame.split(" ")[1]));
}

function remedyForNull(call: WatchedCall | undefined): string {
  const nulls = (call?.args ?? []).flatMap((arg, i) =>
    arg === null ? [i + 1] : []
  );
  if (nulls.length === 0) {
    return "Check for a pointer field that was never set, and for a library or object that was not initialised. Check the declaration against the header, too.";
  }
  const which = nulls.length === 1
    ? `Argument ${nulls[0]} is`
    : `Arguments ${nulls.join(" and ")} are`;
  return `${which} null. Check whether ${call?.name} allows that, and whether an earlier call failed and returned null.`;
}

function remedyForAbort(crash: Crash): string {
  if (hasFrame(crash, /^_*(libc_)?(c?free|[mc]alloc|realloc)$/)) {
    return "The allocator found its heap damaged. Look for memory that is freed twice, freed by the wrong function, or written past its end.";
  }
  if (hasFrame(crash, /^__cxa_(re)?throw$/)) {
    return "A C++ exception cannot cross into JavaScript. Catch it in C++, and return an error code.";
  }
  return "The library stopped itself, usually because a check of its own failed. If it printed a message above, that says which.";
}

/** What the user should look at first. */
export function remedyFor(crash: Crash, call: WatchedCall | undefined): string {
  if (call?.failure !== undefined) {
    return "C got zero or null from the callback that threw, and went on. Mend that error first, or declare the function with `unwind: true` so that the error ends the call.";
  }
  if (crash.isStackOverflow) {
    return "Look for recursion that never ends, as over data with a cycle. If C really needs more stack, call it on a NativeThread with a larger `stackSize`.";
  }
  if (crash.signal.includes("SIGABRT")) return remedyForAbort(crash);
  if (crash.signal.includes("SIGFPE")) {
    return "This is usually an integer division by zero. Look for a size or count that is 0.";
  }
  if (/SIGILL|SIGTRAP/.test(crash.signal)) {
    return "Either a check in the library failed and trapped, or the library was built for a newer processor.";
  }
  if (isNullAccess(crash)) return remedyForNull(call);
  return "Look for a pointer that was already freed or closed, and check the declaration and its structs against the header.";
}
