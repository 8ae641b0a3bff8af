import { host } from "../abi/platform.ts";
import type { ErrorCode } from "./api.ts";
import { bindByAddress, bindResident, viewMemory } from "./thunks/resident.ts";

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

/** Gives a raw function, or undefined where it is missing or not permitted. */
export type SystemFunction<Definition extends Deno.ForeignFunction> = () =>
  | Deno.FromForeignFunction<Definition>
  | undefined;

/** A function of a library that the process never unloads, bound on first use. */
export function systemFunction<const Definition extends Deno.ForeignFunction>(
  name: string,
  definition: Definition,
  library: string = C_LIBRARY,
): SystemFunction<Definition> {
  return once(() => bindResident(library, { [name]: definition })[name]);
}

/** As {@linkcode systemFunction}, but quicker to bind and slower to call. */
export function rareSystemFunction<
  const Definition extends Deno.ForeignFunction,
>(
  name: string,
  definition: Definition,
  library: string = C_LIBRARY,
): SystemFunction<Definition> {
  return once(() => bindByAddress(library, { [name]: definition })[name]);
}

/** As {@linkcode rareSystemFunction}, for functions that are needed together. */
export function rareSystemFunctions<
  const Table extends Record<string, Deno.ForeignFunction>,
>(
  functions: Table,
  library: string,
): () => Deno.DynamicLibrary<Table>["symbols"] | undefined {
  return once(() => bindByAddress(library, functions));
}

/** Gives this thread's errno, whose address the C library's function `name` returns. */
export function errnoBehind(name: string): () => ErrorCode | undefined {
  const locate = systemFunction(name, { parameters: [], result: "usize" });
  return (): ErrorCode | undefined => {
    const address = locate()?.();
    if (address === undefined) return undefined;
    const view = new DataView(viewMemory(address, 4));
    return {
      clear: () => view.setInt32(0, 0, true),
      read: () => view.getInt32(0, true),
    };
  };
}

function once<T>(bind: () => unknown): () => T | undefined {
  let bound: T | undefined;
  let tried = false;
  return (): T | undefined => {
    if (tried || !hasFullAccess()) return bound;
    tried = true;
    try {
      bound = bind() as T;
    } catch {
      // Each caller has a way to do without.
    }
    return bound;
  };
}
