// Puts the thunks' shared object into the process without touching the disk.
import { SONAME } from "./images.ts";
import { bindByAddress } from "./resident.ts";

const MFD_CLOEXEC = 1;
const RTLD_NOW = 2;
const RTLD_NOLOAD = 4;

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
function uniquePath(fd: number): string {
  const bits = BigInt(`0x${SONAME.slice("libholdfast-".length, -".so".length)}`)
    .toString(2);
  return `/proc/self/fd/${
    bits.replaceAll("1", "./").replaceAll("0", "/")
  }${fd}`;
}

/** Loads a base64 image for good. After that, opening `SONAME` finds it. */
export function installImage(image: string): void {
  // Before glibc 2.34 dlopen was only in libdl, whose symbols include libc's.
  const { memfd_create, write, close, dlopen } = bindByAddress("libdl.so.2", {
    memfd_create: { parameters: ["buffer", "u32"], result: "i32" },
    write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
    close: { parameters: ["i32"], result: "i32" },
    dlopen: { parameters: ["buffer", "i32"], result: "pointer" },
  });

  const name = toCString(SONAME);
  // A Worker, or another copy of this module, may have been here first.
  if (dlopen(name, RTLD_NOW | RTLD_NOLOAD) !== null) return;

  const fd = memfd_create(name, MFD_CLOEXEC);
  if (fd < 0) throw new Error("memfd_create failed");
  try {
    const bytes = Uint8Array.fromBase64(image);
    const size = BigInt(bytes.length);
    if (write(fd, bytes, size) !== size) {
      throw new Error("writing to a memory file failed");
    }
    if (dlopen(toCString(uniquePath(fd)), RTLD_NOW) === null) {
      throw new Error(
        "the dynamic loader refused a memory file: /proc may be missing, or a policy may forbid it",
      );
    }
  } finally {
    close(fd);
  }
}
