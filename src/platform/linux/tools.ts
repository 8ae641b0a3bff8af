import type { Tools } from "../api.ts";
import { entriesOf } from "../folders.ts";
import { posixTools } from "../posix_tools.ts";

/** Java and clang on Linux. */
export const linux: Tools = {
  ...posixTools("libpthread.so.0", "stdin"),
  jvmNames: ["libjvm.so"],
  jvmsIn: (home) =>
    ["server", "client"].map((vm) => `${home}/lib/${vm}/libjvm.so`),
  libclangFolders: () =>
    entriesOf("/usr/lib", /^llvm-?\d+$/).map((llvm) => `${llvm}/lib`),
};
