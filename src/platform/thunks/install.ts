// Puts the thunks' shared object into the process without touching the disk.
import { bindByAddress } from "./resident.ts";

const MFD_CLOEXEC = 1;
const RTLD_NOW = 2;
const RTLD_NOLOAD = 4;

const LOADER = {
  memfd_create: { parameters: ["buffer", "u32"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  close: { parameters: ["i32"], result: "i32" },
  dlopen: { parameters: ["buffer", "i32"], result: "pointer" },
} as const;

let loader: Deno.DynamicLibrary<typeof LOADER>["symbols"] | undefined;

/** ASCII as a C string. The first use of TextEncoder would cost more than the load. */
function toCString(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length + 1);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/**
 * A path to `fd` that nothing else would use. The loader knows a library by the
 * path that it came from, and descriptor numbers are reused: under the plain
 * path we could be handed somebody else's library, or they ours. So the hash in
 * our name is spelled into the path, with a "./" or a "/" for each bit.
 */
function uniquePath(fd: number, soname: string): string {
  const bits = BigInt(`0x${soname.slice(-19, -".so".length)}`).toString(2);
  return `/proc/self/fd/${
    bits.replaceAll("1", "./").replaceAll("0", "/")
  }${fd}`;
}

function bindLoader(): Deno.DynamicLibrary<typeof LOADER>["symbols"] {
  // Before glibc 2.34 dlopen was only in libdl, whose symbols include libc's.
  return loader ??= bindByAddress("libdl.so.2", LOADER);
}

/** Loads a base64 image for good. After that, opening `soname` finds it. */
export function installImage(
  image: string,
  soname: string,
): Deno.PointerObject {
  // A Worker, or another copy of this module, may have been here first.
  return bindLoader().dlopen(toCString(soname), RTLD_NOW | RTLD_NOLOAD) ??
    loadImage(Uint8Array.fromBase64(image), soname);
}

/** Loads a shared object whose name ends in 16 hex digits, and gives its handle. */
export function loadImage(
  bytes: Uint8Array<ArrayBuffer>,
  soname: string,
): Deno.PointerObject {
  const { memfd_create, write, close, dlopen } = bindLoader();
  const fd = memfd_create(toCString(soname), MFD_CLOEXEC);
  if (fd < 0) throw new Error("memfd_create failed");
  try {
    const size = BigInt(bytes.length);
    if (write(fd, bytes, size) !== size) {
      throw new Error("writing to a memory file failed");
    }
    const handle = dlopen(toCString(uniquePath(fd, soname)), RTLD_NOW);
    if (handle !== null) return handle;
    throw new Error(
      "the dynamic loader refused a memory file: /proc may be missing, or a policy may forbid it",
    );
  } finally {
    close(fd);
  }
}
