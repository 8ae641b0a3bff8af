// The tests that do not run everywhere, each with its reason.
import type { Os } from "./compile_c.ts";

/** Reasons by path. Each completes the sentence "It ...". */
export type Reasons = Record<string, string>;

const LINUX_ONLY: Reasons = {
  "tests/abi": "checks the rules of all systems with Linux's tools",
  "tests/bench": "compares with Linux builds of other runtimes",
  "tests/bindgen": "reads Debian's headers with Debian's libclang",
  "tests/callback/unwind_libraries_test.ts":
    "calls Debian's libpng, libjpeg and Lua",
  "tests/cc": "runs Debian's compilers",
  "tests/cli": "calls glibc's functions and Debian's libclang",
  "tests/debug/docs_test.ts": "calls Debian's SQLite, zlib and libxml2",
  "tests/debug/crash_linux_test.ts": "tests signals, ELF and glibc's allocator",
  "tests/java": "starts Debian's JDK",
  "tests/library/files_linux_test.ts": "tests ELF files and Linux's loader",
  "tests/library/rebuilt_test.ts": "tests a way around glibc's loader",
  "tests/library/scope_linux_test.ts": "tests how Linux's loader binds symbols",
  "tests/library/search_linux_test.ts": "tests Linux's library search",
  "tests/lifetime/children_libraries_test.ts":
    "calls Debian's libxml2 and SQLite",
  "tests/lifetime/unloading_test.ts": "tests a way around glibc's loader",
  "tests/oracle/pitfalls_test.ts": "collects faults of System V and glibc",
  "tests/package": "installs with Linux's npm and shell",
  "tests/platform/darwin": "simulates macOS on Linux",
  "tests/platform/linux": "tests Linux's own loaders",
  "tests/platform/thunks": "fills Linux's registers by hand, and reads /proc",
  "tests/syntax/man_pages_test.ts": "reads Debian's manual and glibc's headers",
  "tests/syntax/static_test.ts": "only runs type checkers",
  "tests/syntax/symbols_linux_test.ts": "tests glibc's symbols",
};

const POSIX_ONLY: Reasons = {
  "tests/call/posix_examples_test.ts": "needs POSIX's `open`, and libsqlite3",
  "tests/lifetime/docs_examples_test.ts": "runs examples that call POSIX",
};

const WINDOWS_ONLY: Reasons = {
  "tests/call/kernel32_example_test.ts": "calls Windows",
  "tests/platform/windows": "calls Windows",
};

/** What does not run on `os`. */
export function leftOutOn(os: Os): Reasons {
  return {
    ...os === "linux" ? {} : LINUX_ONLY,
    ...os === "windows" ? POSIX_ONLY : WINDOWS_ONLY,
  };
}
