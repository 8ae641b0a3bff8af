// macOS loads a library only from a file. Ours go in the user's own temporary
// directory, which nobody else may enter, and which the system clears of old files.
import { isSameImage, uniqueDigits, unpackImage } from "../image.ts";
import type {
  EmbeddedLibrary,
  LibraryFile,
  NativeCode,
} from "../native_code_api.ts";
import { posixCode } from "../posix_code.ts";
import { cString } from "../system_file.ts";
import { bindByAddress } from "../thunks/resident.ts";

const LIBSYSTEM = "/usr/lib/libSystem.B.dylib";
const CS_DARWIN_USER_TEMP_DIR = 65537;
const MAP_ANON = 0x1000;
const PATH_MAX = 1024;
const RTLD_NOW = 2;
const RTLD_LOCAL = 4;

// Not `open`, which is variadic: on Apple silicon its mode goes on the stack.
const FILES = {
  confstr: { parameters: ["i32", "buffer", "usize"], result: "usize" },
  realpath: { parameters: ["buffer", "buffer"], result: "pointer" },
  fopen: { parameters: ["buffer", "buffer"], result: "pointer" },
  fread: {
    parameters: ["buffer", "usize", "usize", "pointer"],
    result: "usize",
  },
  fwrite: {
    parameters: ["buffer", "usize", "usize", "pointer"],
    result: "usize",
  },
  fclose: { parameters: ["pointer"], result: "i32" },
  rename: { parameters: ["buffer", "buffer"], result: "i32" },
  unlink: { parameters: ["buffer"], result: "i32" },
  dlopen: { parameters: ["buffer", "i32"], result: "pointer" },
  dlerror: { parameters: [], result: "pointer" },
} as const;

let bound: Deno.DynamicLibrary<typeof FILES>["symbols"] | undefined;

function libc(): Deno.DynamicLibrary<typeof FILES>["symbols"] {
  return bound ??= bindByAddress(LIBSYSTEM, FILES);
}

/** Not `$TMPDIR`, which may be shared. Without links, so that dyld knows it by one path. */
function privateDirectory(): string {
  const given = new Uint8Array(PATH_MAX), real = new Uint8Array(PATH_MAX);
  const size = libc().confstr(CS_DARWIN_USER_TEMP_DIR, given, BigInt(PATH_MAX));
  if (size === 0n || size > PATH_MAX || !libc().realpath(given, real)) {
    throw new Error("this user has no temporary directory");
  }
  return new TextDecoder().decode(real.subarray(0, real.indexOf(0)));
}

function provide(bytes: Uint8Array<ArrayBuffer>): LibraryFile {
  const { fopen, fwrite, fclose, unlink } = libc();
  const name = `${privateDirectory()}/holdfast-${uniqueDigits()}.dylib`;
  const release = () => void unlink(cString(name));
  const file = fopen(cString(name), cString("wx"));
  if (file === null) throw new Error(`${name} cannot be created`);
  const size = BigInt(bytes.length), written = fwrite(bytes, 1n, size, file);
  if (fclose(file) === 0 && written === size) return { name, release };
  release();
  throw new Error(`${name} cannot be written`);
}

function hasContents(path: string, bytes: Uint8Array): boolean {
  const file = libc().fopen(cString(path), cString("r"));
  if (file === null) return false;
  const found = new Uint8Array(bytes.length + 1);
  const size = libc().fread(found, 1n, BigInt(found.length), file);
  libc().fclose(file);
  return isSameImage(found.subarray(0, Number(size)), bytes);
}

/** All processes share one file, so that the system vets it only once. */
function install({ name, image }: EmbeddedLibrary): string {
  const path = `${privateDirectory()}/${name}`, bytes = unpackImage(image);
  if (!hasContents(path, bytes)) {
    // Never in place: the kernel kills a process whose signed code changes.
    const file = provide(bytes);
    if (libc().rename(cString(file.name), cString(path)) !== 0) {
      file.release();
      throw new Error(`${path} cannot be replaced`);
    }
  }
  // This reference is never dropped.
  if (libc().dlopen(cString(path), RTLD_NOW | RTLD_LOCAL)) return path;
  const reason = libc().dlerror();
  throw new Error(
    reason ? Deno.UnsafePointerView.getCString(reason) : `dyld refused ${path}`,
  );
}

/**
 * macOS's way. Pages are written first and only then made executable, which the
 * hardened runtime allows Deno by its `allow-unsigned-executable-memory` entitlement.
 */
export const darwinCode: NativeCode = {
  ...posixCode(LIBSYSTEM, MAP_ANON),
  provide,
  install,
  canUnload: () => true,
};
