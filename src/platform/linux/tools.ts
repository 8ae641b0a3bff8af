import type { AnonymousFile, Tools } from "../api.ts";
import { entriesOf } from "../folders.ts";
import { posixTools } from "../posix_tools.ts";
import { cString } from "../system_file.ts";
import { rareSystemFunction } from "../system_function.ts";
import { fileOfDescriptor } from "./library_file.ts";

const MFD_CLOEXEC = 1;
const memfdCreate = rareSystemFunction("memfd_create", {
  parameters: ["buffer", "u32"],
  result: "i32",
});

function anonymousFile(): AnonymousFile | undefined {
  const fd = memfdCreate()?.(cString("holdfast-cc"), MFD_CLOEXEC) ?? -1;
  if (fd < 0) return undefined;
  const file = fileOfDescriptor(fd);
  return {
    path: `/proc/${Deno.pid}/fd/${fd}`,
    read: () => file.read(0, file.size),
    [Symbol.dispose]: () => file[Symbol.dispose](),
  };
}

/** Java, clang and the compiler on Linux. */
export const linux: Tools = {
  ...posixTools("libpthread.so.0", "stdin"),
  jvmNames: ["libjvm.so"],
  jvmsIn: (home) =>
    ["server", "client"].map((vm) => `${home}/lib/${vm}/libjvm.so`),
  libclangFolders: () =>
    entriesOf("/usr/lib", /^llvm-?\d+$/).map((llvm) => `${llvm}/lib`),
  compilerRemedy: "install one, as with apt install build-essential",
  anonymousFile,
};
