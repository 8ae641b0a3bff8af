import type { ErrorCode } from "./api.ts";
import { C_LIBRARY, hasFullAccess } from "./c_library.ts";
import { bindByAddress, bindResident, viewMemory } from "./thunks/resident.ts";

export { C_LIBRARY, hasFullAccess };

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
