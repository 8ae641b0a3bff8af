// Pages for machine code on Linux and macOS.
import type { NativeCode } from "./native_code_api.ts";
import { bindByAddress } from "./thunks/resident.ts";

const PROT_READ = 1;
const PROT_WRITE = 2;
const PROT_EXEC = 4;
const MAP_PRIVATE = 2;
const MAP_FAILED = 2n ** 64n - 1n;
const EBADF = 9;

const PAGES = {
  mmap: {
    parameters: ["usize", "usize", "i32", "i32", "i32", "i64"],
    result: "usize",
  },
  mprotect: { parameters: ["usize", "usize", "i32"], result: "i32" },
  munmap: { parameters: ["usize", "usize"], result: "i32" },
} as const;

/** What the two share. `anonymous` is the system's `MAP_ANONYMOUS`. */
export function posixCode(
  library: string,
  anonymous: number,
): Omit<NativeCode, "provide" | "install" | "canUnload"> {
  let bound: Deno.DynamicLibrary<typeof PAGES>["symbols"] | undefined;
  const libc = () => bound ??= bindByAddress(library, PAGES);
  return {
    mapPages(size: bigint): bigint {
      const address = libc()
        .mmap(
          0n,
          size,
          PROT_READ | PROT_WRITE,
          MAP_PRIVATE | anonymous,
          -1,
          0n,
        );
      return address === MAP_FAILED ? 0n : address;
    },
    makeExecutable: (address, size) =>
      libc().mprotect(address, size, PROT_READ | PROT_EXEC) === 0,
    unmapPages: (address, size) => void libc().munmap(address, size),
    failingCall: { library, symbol: "close", argument: -1, code: EBADF },
  };
}
