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
  rareSystemFunctions,
  systemFunction,
} from "./system_function.ts";
import { cString } from "./system_file.ts";

/** Before glibc 2.34 the loader was not in libc; libdl is still there after it. */
export const LOADER: string = host.os === "linux" ? "libdl.so.2" : C_LIBRARY;
const RTLD_LAZY = 1;
const RTLD_NOLOAD = host.os === "darwin" ? 0x10 : 4;
const RTLD_LOCAL = host.os === "darwin" ? 4 : 0;
const RTLD_GLOBAL = host.os === "darwin" ? 8 : 0x100;
/** From this many symbols, compiling a fast `dlsym` pays for itself. */
const MANY_SYMBOLS = 64;

const dladdr = rareSystemFunction(
  "dladdr",
  { parameters: ["usize", "buffer"], result: "i32" },
  LOADER,
);
const DLSYM = { parameters: ["usize", "usize"], result: "usize" } as const;
const loader = rareSystemFunctions({
  dlopen: { parameters: ["buffer", "i32"], result: "usize" },
  dlsym: DLSYM,
  dlclose: { parameters: ["usize"], result: "i32" },
}, LOADER);
const fastDlsym = systemFunction("dlsym", DLSYM, LOADER);

/** The file and the first address of the loaded module that has this address. */
export function moduleAt(
  address: bigint,
): { file: string; start: bigint } | undefined {
  const info = new BigUint64Array(4);
  if (!dladdr()?.(address, info)) return undefined;
  const name = Deno.UnsafePointer.create(info[0]);
  const file = name ? Deno.UnsafePointerView.getCString(name) : "";
  return { file, start: info[1] };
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
  if (names.length === 0) return [];
  const text = request.text = cString(names.join("\0"));
  const base = Deno.UnsafePointer.value(Deno.UnsafePointer.of(text));
  const lookUp = names.length < MANY_SYMBOLS ? loader()!.dlsym : fastDlsym()!;
  const addresses: bigint[] = [];
  for (let at = 0; at < text.length; at = text.indexOf(0, at) + 1) {
    addresses.push(lookUp(handle, base + BigInt(at)));
  }
  return addresses;
}

/** Takes a reference to a library that is already loaded. */
export function holdModule(path: string): LoadedModule | undefined {
  return openModule(path, RTLD_NOLOAD | RTLD_LOCAL);
}

/** The program, whose symbols are all the global ones. */
export function holdProgram(): LoadedModule | undefined {
  return openModule(null, 0);
}

/** Lets later libraries see the symbols of one that is loaded. */
export function makeGlobal(path: string): void {
  openModule(path, RTLD_NOLOAD | RTLD_GLOBAL)?.release();
}

/** Loads a library, or takes another reference to it. Null is the program. */
export function openModule(
  path: string | null,
  flags: number,
): LoadedModule | undefined {
  const handle = loader()?.dlopen(
    path === null ? null : cString(path),
    RTLD_LAZY | flags,
  );
  if (!handle) return undefined;
  return {
    handle,
    lookUp: (names): bigint[] => lookUpAll(handle, names),
    release: (): void => void loader()!.dlclose(handle),
  };
}
