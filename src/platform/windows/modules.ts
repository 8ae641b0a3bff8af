/**
 * Windows' loader, and what the import tables of DLLs tell.
 *
 * @module
 */

import type { LoadedModule, ModuleFacts } from "../api.ts";
import { cString, streamHas } from "../system_file.ts";
import { rareSystemFunction, type SystemFunction } from "../system_function.ts";

/** A function of kernel32.dll. */
export function kernel<
  const Parameters extends readonly Deno.NativeType[],
  const Result extends Deno.NativeResultType,
>(
  name: string,
  parameters: Parameters,
  result: Result,
): SystemFunction<{ parameters: Parameters; result: Result }> {
  return rareSystemFunction(name, { parameters, result }, "kernel32.dll");
}

const loadLibrary = kernel(
  "LoadLibraryExW",
  ["buffer", "usize", "u32"],
  "usize",
);
const freeLibrary = kernel("FreeLibrary", ["usize"], "i32");
const byName = kernel("GetModuleHandleExW", ["u32", "buffer", "buffer"], "i32");
const byAddress = kernel(
  "GetModuleHandleExW",
  ["u32", "usize", "buffer"],
  "i32",
);
const procAddress = kernel("GetProcAddress", ["usize", "buffer"], "usize");
const setErrorMode = kernel("SetThreadErrorMode", ["u32", "buffer"], "i32");
const moduleFile = kernel(
  "GetModuleFileNameW",
  ["usize", "buffer", "u32"],
  "u32",
);
const fullPathName = kernel("GetFullPathNameW", [
  "buffer",
  "u32",
  "buffer",
  "usize",
], "u32");
const listModules = kernel("K32EnumProcessModules", [
  "isize",
  "buffer",
  "u32",
  "buffer",
], "i32");

const openFile = rareSystemFunction("_wfopen", {
  parameters: ["buffer", "buffer"],
  result: "pointer",
});

/** The pseudo-handle of this process. */
export const THIS_PROCESS = -1n;
/** Flags of `LoadLibraryExW`. The first also searches the PATH; the second, the program's folder and added ones. */
export const LOAD = {
  besideAndPath: 8,
  besideAndProgram: 0x1100,
  asData: 0x22,
};
const UNCOUNTED = 2, FROM_ADDRESS = 4, NO_ERROR_DIALOG = 1;
const MAX_PATH = 1 << 15, MAX_MODULES = 4096;
const PE32_PLUS = 0x20b, IMPORT_DIRECTORY = 120, DESCRIPTOR_SIZE = 20;

/** The C and C++ runtimes, and the core of the system. */
export const RUNTIME =
  /^(kernel(32|base)|ntdll|ucrtbase|msvcrt|(vcruntime|msvcp)140\w*|api-ms-win-(crt|core)-[\w-]+)\.dll$/i;
/** Names that the loader maps to other files. */
const API_SET = /^(api|ext)-ms-/i;

const STARTS_THREADS =
  /(CreateThread|_beginthread(ex)?|_Thrd_(start|create)|GetProcAddress)\0/;
const USES_POOL =
  /(CreateThreadpool\w*|TrySubmitThreadpoolCallback|QueueUserWorkItem|CreateTimerQueueTimer|RegisterWaitForSingleObject|BindIoCompletionCallback)\0/;

/** Text as NUL-terminated UTF-16. */
export function wide(text: string): Uint16Array<ArrayBuffer> {
  return new Uint16Array(text.length + 1).map((_, i) => text.charCodeAt(i));
}

function readPath(
  write: (buffer: Uint16Array<ArrayBuffer>) => number | undefined,
): string {
  const buffer = new Uint16Array(MAX_PATH), length = write(buffer) ?? 0;
  return String.fromCharCode(...buffer.subarray(0, length % MAX_PATH));
}

/** A path as the loader wants it: whole, and with backslashes. A file name stays as it is. */
export function loaderPath(path: string): string {
  if (!/[\\/:]/.test(path)) return path;
  return readPath((into) => fullPathName()?.(wide(path), MAX_PATH, into, 0n)) ||
    path;
}

function moduleOf(handle: bigint | undefined): LoadedModule | undefined {
  if (!handle) return undefined;
  return {
    handle,
    lookUp: (names) =>
      names.map((name) => procAddress()!(handle, cString(name))),
    release: () => void freeLibrary()!(handle),
  };
}

/** Loads a DLL. A damaged one shows no dialog. */
export function loadModule(
  path: string,
  flags: number,
): LoadedModule | undefined {
  const mode = new Uint32Array(1);
  setErrorMode()?.(NO_ERROR_DIALOG, mode);
  const handle = loadLibrary()?.(wide(loaderPath(path)), 0n, flags);
  setErrorMode()?.(mode[0], null);
  return moduleOf(handle);
}

/** Takes a reference to a DLL that is already loaded. */
export function holdModule(path: string): LoadedModule | undefined {
  const handle = new BigUint64Array(1);
  byName()?.(0, wide(loaderPath(path)), handle);
  return moduleOf(handle[0]);
}

/** The module that has this address, or 0. For the address 0 it is the program. */
export function moduleAt(address: bigint): bigint {
  const handle = new BigUint64Array(1);
  byAddress()?.(UNCOUNTED | (address ? FROM_ADDRESS : 0), address, handle);
  return handle[0];
}

/** The DLLs that an image needs, and the names that it imports, each ending in NUL. */
function readImports(handle: bigint): { needed: string[]; names: string } {
  const needed: string[] = [];
  let names = "";
  // The low bits say how it was mapped. With the lowest, it is a flat file.
  const view = new Deno.UnsafePointerView(
    Deno.UnsafePointer.create(handle & ~3n)!,
  );
  const header = view.getUint32(0x3c) + 24;
  if (handle & 1n || view.getUint16(header) !== PE32_PLUS) {
    return { needed, names };
  }
  // A file that did not load may be damaged.
  const end = view.getUint32(header + 56) - DESCRIPTOR_SIZE;
  const inside = (offset: number): boolean => offset > 0 && offset <= end;
  let at = view.getUint32(header + IMPORT_DIRECTORY);
  for (; inside(at) && inside(view.getUint32(at + 12)); at += DESCRIPTOR_SIZE) {
    needed.push(view.getCString(view.getUint32(at + 12)));
    let entry = view.getUint32(at);
    // Without this table the names are gone, so assume a thread.
    if (entry === 0) names += "CreateThread\0";
    for (; inside(entry) && view.getBigInt64(entry) !== 0n; entry += 8) {
      // An import by ordinal is negative.
      const hint = Number(view.getBigInt64(entry));
      if (inside(hint)) names += `${view.getCString(hint + 2)}\0`;
    }
  }
  return { needed, names };
}

/** The first DLL that `path` needs, at any depth, and that is nowhere. Runs no code. */
export function missingDependency(path: string): string | undefined {
  const folder = path.replace(/[^\\/]*$/, ""), wanted = new Set([path]);
  for (const name of wanted) {
    const loaded = holdModule(name);
    loaded?.release();
    if (loaded || API_SET.test(name)) continue;
    const image = (name !== path && loadModule(folder + name, LOAD.asData)) ||
      loadModule(name, LOAD.asData);
    if (!image) return name === path ? undefined : name;
    for (const next of readImports(image.handle).needed) wanted.add(next);
    image.release();
  }
}

/** Microsoft's static runtime frees its own key, as any DLL should when it is unloaded. */
function leavesCode(names: string): boolean {
  return USES_POOL.test(names) ||
    names.includes("FlsAlloc\0") && !names.includes("FlsFree\0");
}

/** Whether any of these names can make code run outside a call. */
export function mayOutliveCalls(imports: string): boolean {
  return STARTS_THREADS.test(imports) || leavesCode(imports);
}

function fileOf(handle: bigint): string {
  return readPath((into) => moduleFile()!(handle, into, MAX_PATH))
    .toLowerCase();
}

/** The loaded modules, in the order of loading. */
function loadedModules(): BigUint64Array {
  const order = new BigUint64Array(MAX_MODULES), size = new Uint32Array(1);
  listModules()?.(THIS_PROCESS, order, order.byteLength, size);
  return order.subarray(0, size[0] / 8);
}

/** The files of the loaded modules that consist of these bytes. */
export function loadedFilesWith(bytes: Uint8Array): string[] {
  return Array.from(loadedModules(), fileOf).filter((file) =>
    file !== "" &&
    streamHas(openFile()?.(wide(file), wide("rb")) ?? null, bytes)
  );
}

/** The modules that unloading `library` could take away; undefined if not known. */
export function inspectModules(
  library: LoadedModule,
): ModuleFacts[] | undefined {
  const order = loadedModules();
  const own = order.indexOf(library.handle);
  // After the program comes ntdll.dll, from the system's folder.
  const systemFolder = fileOf(order[1]).replace(/[^\\]*$/, "");
  const ofSystem = (handle: bigint): boolean =>
    fileOf(handle).startsWith(systemFolder);
  if (own < 0 || ofSystem(library.handle)) return undefined;
  const facts: ModuleFacts[] = [], reached = new Set([library.handle]);
  for (const handle of reached) {
    const { needed, names } = readImports(handle);
    let startsThreads = STARTS_THREADS.test(names);
    for (const name of needed.filter((name) => !RUNTIME.test(name))) {
      const dependency = holdModule(name);
      if (dependency === undefined) return undefined;
      // The system's other DLLs may start threads on its behalf.
      if (ofSystem(dependency.handle)) startsThreads = true;
      else reached.add(dependency.handle);
      dependency.release();
    }
    const older = order.indexOf(handle) < own;
    facts.push({ older, startsThreads, leavesCode: leavesCode(names) });
  }
  return facts;
}
