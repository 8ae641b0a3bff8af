// Loads the thunks, the few machine-code routines in native/thunks.
import { hostName } from "../../abi/platform.ts";
import { nativeCode } from "../native_code.ts";
import { IMAGES } from "./images.ts";
import { bindByAddress, bindResident } from "./resident.ts";
import { checkCalls, checkStub } from "./self_check.ts";
import { createStub, markPatient } from "./stubs.ts";

/** The thunks that JS calls; native/thunks/common.h describes each. */
export type ThunkName =
  | "holdfast_call"
  | "holdfast_call_errno"
  | "holdfast_call_unwind"
  | "holdfast_jump"
  | "holdfast_jump_errno"
  | "holdfast_thread";

/** A signature in the terms of `Deno.dlopen`. */
export type ThunkDefinition = Pick<
  Deno.ForeignFunction,
  "parameters" | "result" | "nonblocking"
>;

/** The function that Deno makes for a signature. */
export type BoundThunk<D extends ThunkDefinition> = Deno.DynamicLibrary<
  { thunk: D }
>["symbols"]["thunk"];

/** The loaded thunks. */
export interface Thunks {
  /** What `Deno.dlopen` opens them by. */
  readonly library: string;

  /** Deno's function for a thunk under any signature. Each is bound once. */
  bind<const D extends ThunkDefinition>(
    name: ThunkName,
    definition: D,
  ): BoundThunk<D>;

  /** The address of a thunk, for native code to call. */
  addressOf(name: ThunkName): bigint;

  /**
   * The address of a new C function, which is never freed. It stores its
   * arguments in a frame, calls `void dispatcher(int32_t id, uint32_t
   * frame_high32, uint32_t frame_low32)`, and returns the frame's results, which
   * start as zero. frame.ts explains `flags` and `mailbox`.
   */
  createStub(
    dispatcher: bigint,
    id: number,
    flags: number,
    mailbox?: bigint,
  ): bigint;

  /** Says for good that no thread that waits for `stub` is to be reported as deadlocked. */
  markPatient(stub: bigint): void;
}

const bound = new Map<string, unknown>();

function bind<const D extends ThunkDefinition>(
  library: string,
  name: ThunkName,
  definition: D,
): BoundThunk<D> {
  const { parameters, result, nonblocking = false } = definition;
  const key = JSON.stringify([name, parameters, result, nonblocking]);
  if (!bound.has(key)) {
    const table = { [name]: { parameters, result, nonblocking } };
    const symbols = nonblocking
      ? bindByAddress(library, table)
      : bindResident(library, table);
    bound.set(key, symbols[name]);
  }
  return bound.get(key) as BoundThunk<D>;
}

/** The thunks, or why there are none. */
function load(): Thunks | string {
  const images = IMAGES[hostName];
  if (images === undefined) return `there are no thunks for ${hostName}`;
  // With anything less, Deno would prompt, or look for libc in the working directory.
  const { state, partial } = Deno.permissions.querySync({ name: "ffi" });
  if (state !== "granted" || partial) {
    return "the thunks need --allow-ffi without a list of paths, and no --deny-ffi";
  }
  try {
    const library = nativeCode.install(images.thunks);
    checkCalls(library);
    return {
      library,
      bind: (name, definition) => bind(library, name, definition),
      addressOf: (name) =>
        Deno.UnsafePointer.value(
          bindResident(library, { [name]: { type: "pointer" } })[name],
        ),
      createStub: (dispatcher, id, flags, mailbox = 0n) =>
        createStub(library, dispatcher, id, flags, mailbox),
      markPatient,
    };
  } catch (error) {
    return `the thunks did not load: ${(error as Error).message}`;
  }
}

let loaded: Thunks | string | undefined;

/** Why stubs do not work, or "" if they do. */
let stubFailure: string | undefined;

/** Loads the thunks on first use. Undefined where they cannot be had; never prompts. */
export function loadThunks(): Thunks | undefined {
  loaded ??= load();
  return typeof loaded === "string" ? undefined : loaded;
}

/** As {@linkcode loadThunks}, for callbacks. Their stubs also need executable memory. */
export function loadCallbackThunks(): Thunks | undefined {
  const thunks = loadThunks();
  if (thunks !== undefined && stubFailure === undefined) {
    try {
      checkStub(thunks.library);
      stubFailure = "";
    } catch (error) {
      stubFailure = (error as Error).message;
    }
  }
  return stubFailure ? undefined : thunks;
}

/** Why either gave undefined, as a clause for an error message; else "". */
export function thunksUnavailable(): string {
  loaded ??= load();
  return typeof loaded === "string" ? loaded : stubFailure ?? "";
}
