import type { ErrorCode, Opening, System } from "../api.ts";
import {
  C_LIBRARY,
  errnoBehind,
  rareSystemFunction,
  systemFunction,
} from "../system_function.ts";
import {
  holdModule,
  inspectModules,
  kernel,
  LOAD,
  loadedFilesWith,
  loaderPath,
  loadModule,
  mayOutliveCalls,
  missingDependency,
  moduleAt,
  RUNTIME,
  THIS_PROCESS,
} from "./modules.ts";

const crtErrno = errnoBehind("_errno");
const getLastError = systemFunction("GetLastError", {
  parameters: [],
  result: "u32",
}, "kernel32.dll");
const setLastError = systemFunction("SetLastError", {
  parameters: ["u32"],
  result: "void",
}, "kernel32.dll");
const queryMemory = kernel(
  "VirtualQuery",
  ["usize", "buffer", "usize"],
  "usize",
);
const closeHandle = kernel("CloseHandle", ["usize"], "i32");
const threadId = kernel("GetThreadId", ["usize"], "u32");
// The documented way to list threads copies those of every process.
const nextThread = rareSystemFunction("NtGetNextThread", {
  parameters: ["isize", "usize", "u32", "u32", "u32", "buffer"],
  result: "u32",
}, "ntdll.dll");
const queryThread = rareSystemFunction("NtQueryInformationThread", {
  parameters: ["usize", "u32", "buffer", "u32", "usize"],
  result: "u32",
}, "ntdll.dll");

const MEMORY_INFO = { size: 48, state: 8, protection: 9 };
const MEM_COMMIT = 0x1000, ANY_EXECUTE = 0xf0;
const THREAD_QUERY_INFORMATION = 0x40, NO_MORE_ENTRIES = 0x8000001a;
const THREAD_INFO = { startAddress: 9, isTerminated: 20 };

/** Windows. */
export const windows: System = {
  separator: /[\\/]|^[a-z]:/i,
  absolute: /^([a-z]:|[\\/])/i,
  fileName: /\.(dll|drv|exe|ocx|cpl|sys|pyd|node|so(\.\d+)*|dylib)$/i,
  mathLibrary: C_LIBRARY,
  legacyPrefix: "_",

  pathOfUrl({ host, pathname }): string {
    const path = decodeURIComponent(pathname);
    return host === "" ? path.replace(/^\/(?=\w:)/, "") : `//${host}${path}`;
  },

  fileNames: (name) => [`${name}.dll`, `lib${name}.dll`],
  inFolders: ({ files }, folders) =>
    folders.flatMap((folder) => files.map((file) => `${folder}/${file}`)),
  inSystem: ({ files }) => files,

  load(path): Opening {
    const loaderName = loaderPath(path);
    // Deno's own call looks for dependencies everywhere but beside the DLL.
    const early = windows.separator.test(path)
      ? loadModule(path, LOAD.besideAndPath) ??
        loadModule(path, LOAD.besideAndProgram)
      : undefined;
    try {
      return { loaderName, handle: Deno.dlopen(loaderName, {}) };
    } finally {
      early?.release();
    }
  },

  // A DLL names the module of each import, and any loaded module answers to its name.
  setScope(): void {},

  missingDependency,
  dependencyRemedy: "put it beside the library or on the PATH",
  hold: holdModule,
  loadedFilesWith,
  isInModule: (address) => address !== 0n && moduleAt(address) !== 0n,

  isKnownNotToBeCode(address): boolean {
    const info = new Uint32Array(MEMORY_INFO.size / 4);
    if (!queryMemory()?.(address, info, BigInt(MEMORY_INFO.size))) return false;
    return info[MEMORY_INFO.state] !== MEM_COMMIT ||
      !(info[MEMORY_INFO.protection] & ANY_EXECUTE);
  },

  listThreads,
  inspectModules,
  runtime: RUNTIME,
  mayOutliveCalls,

  errorCode(crt): ErrorCode | undefined {
    if (crt) return crtErrno();
    const read = getLastError(), set = setLastError();
    return read && set && { clear: () => set(0), read };
  },
};

/** Leaves out Deno's threads, and the system's pool, which the loader itself uses. */
function listThreads(): string[] | undefined {
  const next = nextThread(),
    query = queryThread(),
    ntdll = holdModule("ntdll.dll");
  if (!next || !query || !ntdll) return undefined;
  ntdll.release();
  const harmless = [moduleAt(0n), ntdll.handle], names: string[] = [];
  const word = new BigUint64Array(1);
  for (let thread = 0n;;) {
    const status = next(
      THIS_PROCESS,
      thread,
      THREAD_QUERY_INFORMATION,
      0,
      0,
      word,
    );
    if (thread) closeHandle()!(thread);
    if (status !== 0) return status === NO_MORE_ENTRIES ? names : undefined;
    thread = word[0];
    const ask = (what: number, size: number): bigint => {
      query(thread, what, word.fill(0n), size, 0n);
      return word[0];
    };
    const start = ask(THREAD_INFO.startAddress, 8);
    if (start && harmless.includes(moduleAt(start))) continue;
    // A thread that has ended is listed while anyone has a handle to it.
    if (!ask(THREAD_INFO.isTerminated, 4)) {
      names.push(`${threadId()!(thread)} ${start}`);
    }
  }
}
