// Linux loads a library from a memory file, without touching the disk.
import { uniqueDigits, unpackImage } from "../image.ts";
import type {
  EmbeddedLibrary,
  LibraryFile,
  NativeCode,
} from "../native_code_api.ts";
import { posixCode } from "../posix_code.ts";
import { bindByAddress } from "../thunks/resident.ts";
import { LINK_MAP } from "./elf.ts";
import { isCutShort } from "./library_file.ts";

const MAP_ANONYMOUS = 0x20;
const MFD_CLOEXEC = 1;
const RTLD_NOW = 2;
const RTLD_NOLOAD = 4;

const LOADER = {
  memfd_create: { parameters: ["buffer", "u32"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  close: { parameters: ["i32"], result: "i32" },
  dlopen: { parameters: ["buffer", "i32"], result: "pointer" },
} as const;

let bound: Deno.DynamicLibrary<typeof LOADER>["symbols"] | undefined;

function loader(): Deno.DynamicLibrary<typeof LOADER>["symbols"] {
  // Before glibc 2.34 dlopen was only in libdl, whose symbols include libc's.
  return bound ??= bindByAddress("libdl.so.2", LOADER);
}

/** ASCII as a C string. The first use of TextEncoder would cost more than the load. */
function toCString(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length + 1);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/**
 * A path to the descriptors that nothing else would use. glibc knows a library by
 * the path that it came from, and descriptor numbers are reused: under the plain
 * path we could be handed somebody else's library, or they ours. So the digits
 * that end `name` are spelled into the path, with a "./" or a "/" for each bit.
 */
function directoryFor(name: string): string {
  const bits = BigInt(`0x${name.slice(-19, -".so".length)}`).toString(2);
  return `/proc/self/fd/${bits.replaceAll("1", "./").replaceAll("0", "/")}`;
}

function createFile(name: string, bytes: Uint8Array<ArrayBuffer>): LibraryFile {
  const { memfd_create, write, close } = loader();
  const fd = memfd_create(toCString(name), MFD_CLOEXEC);
  if (fd < 0) throw new Error("memfd_create failed");
  const size = BigInt(bytes.length);
  if (write(fd, bytes, size) !== size) {
    close(fd);
    throw new Error("writing to a memory file failed");
  }
  return { name: `${directoryFor(name)}${fd}`, release: () => void close(fd) };
}

function pathOf(handle: Deno.PointerObject): string {
  const path = new Deno.UnsafePointerView(handle).getPointer(8 * LINK_MAP.name);
  return path === null ? "" : Deno.UnsafePointerView.getCString(path);
}

function findLoaded(name: string): Deno.PointerValue {
  return loader().dlopen(toCString(name), RTLD_NOW | RTLD_NOLOAD);
}

/** Only for musl, whose list of libraries never shrinks and so needs no lock. */
function findFirstCopy(name: string): string | undefined {
  const directory = directoryFor(name);
  let library = loader().dlopen(null, RTLD_NOW);
  while (library !== null) {
    const path = pathOf(library);
    if (path.startsWith(directory)) return path;
    library = new Deno.UnsafePointerView(library).getPointer(8 * LINK_MAP.next);
  }
}

/** musl answers to every name of a part of libc with the one library that it is. */
function isMusl(): boolean {
  return Deno.UnsafePointer.equals(
    findLoaded("libdl.so.2"),
    findLoaded("libc.so.6"),
  );
}

/**
 * glibc finds a loaded library by its soname, or by its path even when that leads
 * nowhere. musl knows neither: it opens the path again, so there the file stays open.
 */
function install({ name, image }: EmbeddedLibrary): string {
  // A Worker, or another copy of this module, may have been here first.
  const loaded = findLoaded(name);
  if (loaded !== null) return pathOf(loaded);
  const musl = isMusl();
  const copy = musl ? findFirstCopy(name) : undefined;
  if (copy !== undefined) return copy;

  const file = createFile(name, unpackImage(image));
  const handle = loader().dlopen(toCString(file.name), RTLD_NOW);
  if (handle === null || !musl) file.release();
  if (handle !== null) return file.name;
  throw new Error(
    "the dynamic loader refused a memory file: /proc may be missing, or a policy may forbid it",
  );
}

/** Linux's way, with glibc or musl. */
export const linuxCode: NativeCode = {
  ...posixCode("libc.so.6", MAP_ANONYMOUS),
  provide(bytes): LibraryFile {
    if (isCutShort(bytes)) throw new Error("the end of the file is missing");
    return createFile(`holdfast-${uniqueDigits()}.so`, bytes);
  },
  install,
  canUnload: () => !isMusl(),
};
