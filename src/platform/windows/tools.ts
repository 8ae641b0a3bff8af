import type { Tools } from "../api.ts";
import { cString } from "../system_file.ts";
import {
  holdModule,
  kernel,
  LOAD,
  loaderPath,
  loadModule,
  wide,
} from "./modules.ts";

const createMutex = kernel("CreateMutexW", ["usize", "i32", "buffer"], "usize");
const wait = kernel("WaitForSingleObject", ["usize", "u32"], "u32");
const releaseMutex = kernel("ReleaseMutex", ["usize"], "i32");
const closeHandle = kernel("CloseHandle", ["usize"], "i32");
const createKey = kernel("FlsAlloc", ["usize"], "u32");
const setValue = kernel("FlsSetValue", ["u32", "usize"], "i32");
const addFolder = kernel("AddDllDirectory", ["buffer"], "usize");
const removeFolder = kernel("RemoveDllDirectory", ["usize"], "i32");
const codePage = kernel("GetACP", [], "u32");
const toCodePage = kernel(
  "WideCharToMultiByte",
  ["u32", "u32", "buffer", "i32", "buffer", "i32", "usize", "buffer"],
  "i32",
);

const INFINITE = 0xffffffff, NO_KEY = 0xffffffff;
const CP_UTF8 = 65001, NO_BEST_FIT = 0x400;

/** What JDKs ship in `bin` for the DLLs that the JVM loads, each after those that it needs. */
const JDK_RUNTIMES = [
  "vcruntime140",
  "vcruntime140_1",
  "msvcp140",
  "msvcr120",
  "msvcp120",
];

/** Java and clang on Windows. */
export const windows: Tools = {
  pathDelimiter: ";",
  nowhere: "NUL\\none",

  encodePath(text): Uint8Array<ArrayBuffer> | undefined {
    const page = codePage()!();
    if (page === CP_UTF8) return cString(text);
    const bytes = new Uint8Array(4 * text.length + 1), lost = new Int32Array(1);
    const size = toCodePage()!(
      page,
      NO_BEST_FIT,
      wide(text),
      -1,
      bytes,
      bytes.length,
      0n,
      lost,
    );
    return size > 0 && lost[0] === 0 ? bytes : undefined;
  },

  lockProcess(): Disposable {
    const mutex = createMutex()!(0n, 0, wide(`holdfast-jvm-${Deno.pid}`));
    wait()!(mutex, INFINITE);
    return {
      [Symbol.dispose](): void {
        releaseMutex()!(mutex);
        closeHandle()!(mutex);
      },
    };
  },

  createThreadKey(code): bigint | undefined {
    const key = createKey()!(code);
    return key === NO_KEY ? undefined : BigInt(key);
  },
  setThreadValue: (key, value) => void setValue()!(Number(key), value),

  javaCommand: "java.exe",
  compilerRemedy: "install llvm-mingw or MinGW-w64, and add it to the PATH",
  jvmNames: ["jvm.dll"],
  jvmsIn: (home) =>
    ["server", "client"].map((vm) => `${home}/bin/${vm}/jvm.dll`),

  // For java.exe, `bin` is the program's folder, which comes before the system's.
  prepareJvm(path): void {
    const bin = loaderPath(`${path}/../..`);
    const cookie = addFolder()!(wide(bin));
    for (const name of JDK_RUNTIMES) {
      if (holdModule(`${name}.dll`)) continue;
      loadModule(`${bin}/${name}.dll`, LOAD.besideAndPath);
    }
    loadModule(path, LOAD.besideAndProgram);
    if (cookie) removeFolder()!(cookie);
  },

  libclangFolders: () => ["C:/Program Files/LLVM/bin"],
};
