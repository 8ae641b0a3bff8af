/**
 * The system's dynamic loader, for what `Deno.dlopen` does not offer. Each function
 * gives undefined on Windows and under a restricted `--allow-ffi`.
 *
 * @module
 */

import { host } from "../abi/platform.ts";
import { C_LIBRARY, rareSystemFunction, systemFunction } from "./system.ts";
import { cString } from "./system_file.ts";

/** Before glibc 2.34 the loader was not in libc; libdl is still there after it. */
export const LOADER: string = host.os === "linux" ? "libdl.so.2" : C_LIBRARY;
const RTLD_LAZY = 1;
const RTLD_NOLOAD = host.os === "darwin" ? 0x10 : 4;

const dladdr = rareSystemFunction(
  "dladdr",
  { parameters: ["usize", "buffer"], result: "i32" },
  LOADER,
);
const dlopen = rareSystemFunction(
  "dlopen",
  { parameters: ["buffer", "i32"], result: "usize" },
  LOADER,
);
const dlsym = systemFunction(
  "dlsym",
  { parameters: ["usize", "usize"], result: "usize" },
  LOADER,
);
const dlclose = rareSystemFunction(
  "dlclose",
  { parameters: ["usize"], result: "i32" },
  LOADER,
);

/** Whether a loaded module has this address. */
export function isInModule(address: bigint): boolean {
  return Boolean(dladdr()?.(address, new BigUint64Array(4)));
}

/** A reference to a loaded library that only we can drop. */
export interface LoadedModule {
  readonly handle: bigint;
  /** The address of each symbol; 0 if it is missing. No name may contain NUL. */
  lookUp(names: readonly string[]): bigint[];
  release(): void;
}

/** Keeps the names alive while C has only their address. */
const request: { text?: Uint8Array } = {};

// This runs once, in V8's interpreter, so the names are encoded in one go.
function lookUpAll(handle: bigint, names: readonly string[]): bigint[] {
  const text = request.text = cString(names.join("\0"));
  const base = Deno.UnsafePointer.value(Deno.UnsafePointer.of(text));
  const lookUp = dlsym()!;
  const addresses: bigint[] = [];
  for (let at = 0; at < text.length; at = text.indexOf(0, at) + 1) {
    addresses.push(lookUp(handle, base + BigInt(at)));
  }
  return addresses;
}

/** Takes a reference to a library that is already loaded. */
export function holdModule(path: string): LoadedModule | undefined {
  const handle = dlopen()?.(cString(path), RTLD_LAZY | RTLD_NOLOAD);
  if (!handle) return undefined;
  return {
    handle,
    lookUp: (names): bigint[] => lookUpAll(handle, names),
    release: (): void => void dlclose()!(handle),
  };
}
