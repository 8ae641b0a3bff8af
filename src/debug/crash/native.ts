/**
 * Loads the native crash handler of native/debug, and answers it.
 *
 * @module
 */

import { hostName } from "../../abi/platform.ts";
import { nativeCode } from "../../platform/native_code.ts";
import { bindResident } from "../../platform/thunks/resident.ts";
import { blockingCalls, callObservers } from "../calls.ts";
import { HANDLERS } from "./images.ts";

/** What the handler knows of a crash. */
export interface Crash {
  /** Such as `SIGSEGV`. */
  readonly signal: string;
  /** What happened, as the rest of a sentence that starts with "C". */
  readonly event: string;
  /** The address that could not be used, if the system gives one. */
  readonly address: bigint | undefined;
  /** C's frames, innermost first, such as `at peek (libcase.so+0x1109)`. */
  readonly frames: readonly string[];
  readonly isStackOverflow: boolean;
  /** Whether it happened on the thread of this script or Worker. */
  readonly isOnThisThread: boolean;
}

/** How sure a script or Worker is that a crash was its own. */
export const CERTAINTY = { none: 0, likely: 1, certain: 2 } as const;

/** A report on a crash. */
export interface Report {
  readonly text: string;
  /** Each Worker may write a report, and the most certain one is printed. */
  readonly certainty: number;
}

// The flags of native/debug/report.h.
const HAS_ADDRESS = 1;
const STACK_OVERFLOW = 2;
const ON_THIS_THREAD = 4;

const FUNCTIONS = {
  holdfast_crash_watch: { parameters: ["pointer"], result: "pointer" },
  holdfast_crash_unwatch: { parameters: [], result: "void" },
  holdfast_crash_begin_reply: { parameters: [], result: "void" },
  holdfast_crash_read: { parameters: ["pointer", "buffer"], result: "u32" },
  holdfast_crash_reply: { parameters: ["buffer", "i32"], result: "void" },
} as const;

const DESCRIBER = {
  parameters: ["pointer", "pointer", "usize", "i32", "pointer"],
  result: "void",
} as const;

/** The most bytes that a text of the handler's has. */
const TEXT_SIZE = 16384;

/**
 * Has `describe` write the report if the process crashes. Gives what the reports
 * will lack on this system, if anything. Throws if there can be none.
 */
export function handleCrashes(
  describe: (crash: Crash) => Report,
): string | undefined {
  const handler = HANDLERS[hostName];
  if (handler === undefined) throw new Error(`${hostName} has no handler`);
  const native = bindResident(nativeCode.install(handler), FUNCTIONS);
  // Made now, because the first use of a global may load a module.
  const encoder = new TextEncoder(), decoder = new TextDecoder();
  // Deno's own ways to read memory or call a pointer panic if the crash was inside one of its ops.
  const readText = (text: Deno.PointerValue): string => {
    const bytes = new Uint8Array(TEXT_SIZE);
    const length = native.holdfast_crash_read(text, bytes);
    return decoder.decode(bytes.subarray(0, length));
  };
  const describer = new Deno.UnsafeCallback(
    DESCRIBER,
    (signal, event, address, flags, frames) => {
      try {
        native.holdfast_crash_begin_reply();
        const { text, certainty } = describe({
          signal: readText(signal),
          event: readText(event),
          address: flags & HAS_ADDRESS ? BigInt(address) : undefined,
          frames: readText(frames).match(/\S.*/g) ?? [],
          isStackOverflow: (flags & STACK_OVERFLOW) !== 0,
          isOnThisThread: (flags & ON_THIS_THREAD) !== 0,
        });
        const bytes = encoder.encode(`${text.replaceAll("\0", "\\0")}\0`);
        native.holdfast_crash_reply(bytes, certainty);
      } catch {
        // With no reply, the handler prints what it knows itself.
      }
    },
  );
  // C may crash as the process exits, when no JS can run. From `unload` on, only calls are watched.
  addEventListener("unload", () => {
    native.holdfast_crash_unwatch();
    callObservers.push((call) => {
      if (blockingCalls.length > 1) return;
      native.holdfast_crash_watch(describer.pointer);
      call.afterwards(() => native.holdfast_crash_unwatch());
    });
  });
  const lacking = native.holdfast_crash_watch(describer.pointer);
  return lacking === null ? undefined : readText(lacking);
}
