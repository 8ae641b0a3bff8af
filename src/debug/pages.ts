/**
 * Pages of memory whose access can be turned on and off.
 *
 * @module
 */

import { host } from "../abi/platform.ts";
import { C_LIBRARY, hasFullAccess } from "../platform/c_library.ts";
import { bindResident } from "../platform/thunks/resident.ts";

/** One system's virtual memory. Addresses and lengths are multiples of `size`. */
export interface Pages {
  readonly size: number;
  /** Gives the address of pages that cannot be accessed yet, or 0. */
  reserve(length: number): number;
  /** Allows reading and writing, and says whether the system agreed. */
  open(address: number, length: number): boolean;
  /** Makes any access fault. */
  close(address: number, length: number): void;
  /** Lets the system have the memory behind closed pages. */
  discard(address: number, length: number): void;
  /** Undoes one `reserve`. */
  release(address: number, length: number): void;
  /** Whether the process, with all its Workers, is far from its limit on mappings. */
  hasMappingsToSpare(): boolean;
}

/** This system's pages, or why there are none. */
export function findPages(): Pages | string {
  if (!hasFullAccess()) return "it needs --allow-ffi with no list of paths";
  if (host.os === "linux") return linuxPages();
  if (host.os === "windows") return windowsPages();
  return "this system is not supported";
}

/** Half of Linux's usual `vm.max_map_count`. V8 aborts if it cannot get a mapping. */
const MOST_MAPPINGS = 32_768;

function linuxPages(): Pages {
  const PROT_NONE = 0, PROT_READ_WRITE = 3, MAP_PRIVATE_ANONYMOUS = 0x22;
  const MADV_DONTNEED = 4, O_CLOEXEC = 0x80000, NEWLINE = 10;
  const libc = bindResident(C_LIBRARY, {
    getpagesize: { parameters: [], result: "i32" },
    mmap: {
      parameters: ["usize", "usize", "i32", "i32", "i32", "i64"],
      result: "isize",
    },
    mprotect: { parameters: ["usize", "usize", "i32"], result: "i32" },
    madvise: { parameters: ["usize", "usize", "i32"], result: "i32" },
    munmap: { parameters: ["usize", "usize"], result: "i32" },
    open: { parameters: ["buffer", "i32"], result: "i32" },
    read: { parameters: ["i32", "buffer", "usize"], result: "isize" },
    close: { parameters: ["i32"], result: "i32" },
  });
  return {
    size: libc.getpagesize(),
    reserve: (length) =>
      Math.max(
        0,
        Number(
          libc.mmap(
            0n,
            BigInt(length),
            PROT_NONE,
            MAP_PRIVATE_ANONYMOUS,
            -1,
            0n,
          ),
        ),
      ),
    open: (address, length) =>
      libc.mprotect(BigInt(address), BigInt(length), PROT_READ_WRITE) === 0,
    close: (address, length) =>
      void libc.mprotect(BigInt(address), BigInt(length), PROT_NONE),
    discard: (address, length) =>
      void libc.madvise(BigInt(address), BigInt(length), MADV_DONTNEED),
    release: (address, length) =>
      void libc.munmap(BigInt(address), BigInt(length)),
    hasMappingsToSpare(): boolean {
      // Deno's own functions would need a permission to read this.
      const file = libc.open(
        new TextEncoder().encode("/proc/self/maps\0"),
        O_CLOEXEC,
      );
      if (file < 0) return true;
      const bytes = new Uint8Array(1 << 16);
      let lines = 0, length: number;
      while (
        (length = Number(libc.read(file, bytes, BigInt(bytes.length)))) > 0
      ) {
        for (let i = 0; i < length; i++) if (bytes[i] === NEWLINE) lines++;
      }
      libc.close(file);
      return lines < MOST_MAPPINGS;
    },
  };
}

function windowsPages(): Pages {
  const MEM_COMMIT = 0x1000, MEM_RESERVE = 0x2000, MEM_DECOMMIT = 0x4000;
  const MEM_RELEASE = 0x8000, PAGE_NOACCESS = 1, PAGE_READWRITE = 4;
  const { VirtualAlloc, VirtualFree } = bindResident("kernel32.dll", {
    VirtualAlloc: {
      parameters: ["usize", "usize", "u32", "u32"],
      result: "usize",
    },
    VirtualFree: { parameters: ["usize", "usize", "u32"], result: "i32" },
  });
  return {
    size: 4096,
    reserve: (length) =>
      Number(VirtualAlloc(0n, BigInt(length), MEM_RESERVE, PAGE_NOACCESS)),
    open: (address, length) =>
      VirtualAlloc(
        BigInt(address),
        BigInt(length),
        MEM_COMMIT,
        PAGE_READWRITE,
      ) !== 0n,
    close: (address, length) =>
      void VirtualFree(BigInt(address), BigInt(length), MEM_DECOMMIT),
    // Closing has given the memory back already.
    discard: () => {},
    release: (address) => void VirtualFree(BigInt(address), 0n, MEM_RELEASE),
    hasMappingsToSpare: () => true,
  };
}
