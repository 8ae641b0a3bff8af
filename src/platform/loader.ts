/**
 * The system's dynamic loader, for what `Deno.dlopen` does not offer. Each function
 * gives undefined on Windows and under a restricted `--allow-ffi`.
 *
 * @module
 */

import { host } from "../abi/platform.ts";
import { allocate } from "../memory/allocate.ts";
import type { Block } from "../memory/block.ts";
import { bufferAddress } from "../memory/buffer.ts";
import { Utf8Reader } from "../memory/text/decode.ts";
import { allocateText } from "../memory/text/encode.ts";
import { Site } from "../errors/site.ts";
import { C_LIBRARY, rareSystemFunction, systemFunction } from "./system.ts";

// Before glibc 2.34 these were not in libc; libdl is still there after it.
const LOADER = host.os === "linux" ? "libdl.so.2" : C_LIBRARY;
const RTLD_LAZY = 1;
const RTLD_NOLOAD = host.os === "darwin" ? 0x10 : 4;
const DL_INFO_SIZE = 32;

const dladdr = rareSystemFunction(
  "dladdr",
  { parameters: ["usize", "usize"], result: "i32" },
  LOADER,
);
const dlopen = rareSystemFunction(
  "dlopen",
  { parameters: ["usize", "i32"], result: "usize" },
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

const NAME = new Site("ask the loader", "a name");

/** The memory of the request under way, which C must be able to read. */
const request: { block?: Block } = {};

function textAddress(text: string): bigint {
  const block = request.block = allocateText(text, 1, NAME);
  return block.addressOf(block.start);
}

/** The file of the loaded module that has this address. */
export function moduleAt(address: bigint): string | undefined {
  const info = allocate(DL_INFO_SIZE, 8);
  if (!dladdr()?.(address, info.addressOf(info.start))) return undefined;
  return new Utf8Reader(NAME).read(info.view.getBigUint64(info.start, true)) ??
    "";
}

/** A reference to a loaded library that only we can drop. */
export interface LoadedModule {
  /** The address of each symbol; 0 if it is missing. No name may contain NUL. */
  lookUp(names: readonly string[]): bigint[];
  release(): void;
}

// This runs once, in V8's interpreter, so the names are encoded in one go.
function lookUpAll(handle: bigint, names: readonly string[]): bigint[] {
  const text = new TextEncoder().encode(`${names.join("\0")}\0`);
  const base = bufferAddress(text), lookUp = dlsym()!;
  const addresses: bigint[] = [];
  for (let at = 0; at < text.length; at = text.indexOf(0, at) + 1) {
    addresses.push(lookUp(handle, base + BigInt(at)));
  }
  return addresses;
}

/** Takes a reference to a library that is already loaded. */
export function holdModule(path: string): LoadedModule | undefined {
  const handle = dlopen()?.(textAddress(path), RTLD_LAZY | RTLD_NOLOAD);
  if (!handle) return undefined;
  return {
    lookUp: (names): bigint[] => lookUpAll(handle, names),
    release: (): void => void dlclose()!(handle),
  };
}
