/**
 * What Linux and macOS share: paths, and the dynamic loader.
 *
 * @module
 */

import { host } from "../abi/platform.ts";
import type { LoadedModule } from "./api.ts";
import {
  C_LIBRARY,
  rareSystemFunction,
  systemFunction,
} from "./system_function.ts";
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

/** The file of the loaded module that has this address. */
export function moduleFileAt(address: bigint): Deno.PointerValue {
  const info = new BigUint64Array(4);
  return dladdr()?.(address, info) ? Deno.UnsafePointer.create(info[0]) : null;
}

/** Whether a loaded module has this address. */
export function isInModule(address: bigint): boolean {
  return Boolean(dladdr()?.(address, new BigUint64Array(4)));
}

/** The path of a file URL. */
export function pathOfUrl(url: URL): string {
  return decodeURIComponent(url.pathname);
}

/** The usual files of a bare name. */
export function fileNames(name: string, suffix: string): string[] {
  const prefixed = `lib${name}.${suffix}`;
  return name.startsWith("lib") ? [`${name}.${suffix}`, prefixed] : [prefixed];
}

/** A name that needs no prefix or suffix. */
export const FILE_NAME = /\.(so(\.\d+)*|dylib|dll)$/i;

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
