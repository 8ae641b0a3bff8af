// Windows loads a library only from a file, and cannot delete that while it is
// loaded. Ours go in %LOCALAPPDATA%\holdfast, which inherits the privacy of the
// user's profile. Whoever writes a file there first deletes those of its kind
// that are no longer in use.
import { isSameImage, uniqueDigits, unpackImage } from "../image.ts";
import type {
  EmbeddedLibrary,
  LibraryFile,
  NativeCode,
} from "../native_code_api.ts";
import { bindByAddress } from "../thunks/resident.ts";
import { wide } from "./modules.ts";

const CREATE_NEW = 1;
const CSIDL_LOCAL_APPDATA = 0x1c;
const FILE_SHARE_READ = 1;
const GENERIC_READ = 0x80000000;
const GENERIC_WRITE = 0x40000000;
const INVALID_FILE_ATTRIBUTES = -1;
const INVALID_HANDLE_VALUE = -1n;
const LOAD_LIBRARY_SEARCH_SYSTEM32 = 0x800;
const MAX_PATH = 260;
const MEM_COMMIT_AND_RESERVE = 0x3000;
const MEM_RELEASE = 0x8000;
const OPEN_EXISTING = 3;
const PAGE_EXECUTE_READ = 0x20;
const PAGE_READWRITE = 4;

/** `WIN32_FIND_DATAW`, in 16-bit units. */
const FIND_DATA = { size: 296, name: 22 } as const;

/** How often to try for a file that others are writing or deleting, and to make one that is absent. */
const ATTEMPTS = { contended: 100, absent: 5 } as const;

const TRANSFER = {
  parameters: ["isize", "buffer", "u32", "buffer", "pointer"],
  result: "i32",
} as const;

const KERNEL = {
  CloseHandle: { parameters: ["isize"], result: "i32" },
  CreateDirectoryW: { parameters: ["buffer", "pointer"], result: "i32" },
  CreateFileW: {
    parameters: ["buffer", "u32", "u32", "pointer", "u32", "u32", "pointer"],
    result: "isize",
  },
  DeleteFileW: { parameters: ["buffer"], result: "i32" },
  FindClose: { parameters: ["isize"], result: "i32" },
  FindFirstFileW: { parameters: ["buffer", "buffer"], result: "isize" },
  FindNextFileW: { parameters: ["isize", "buffer"], result: "i32" },
  GetEnvironmentVariableW: {
    parameters: ["buffer", "buffer", "u32"],
    result: "u32",
  },
  GetFileAttributesW: { parameters: ["buffer"], result: "i32" },
  LoadLibraryExW: {
    parameters: ["buffer", "pointer", "u32"],
    result: "pointer",
  },
  ReadFile: TRANSFER,
  Sleep: { parameters: ["u32"], result: "void" },
  VirtualAlloc: {
    parameters: ["usize", "usize", "u32", "u32"],
    result: "usize",
  },
  VirtualFree: { parameters: ["usize", "usize", "u32"], result: "i32" },
  VirtualProtect: {
    parameters: ["usize", "usize", "u32", "buffer"],
    result: "i32",
  },
  WriteFile: TRANSFER,
} as const;

let bound: Deno.DynamicLibrary<typeof KERNEL>["symbols"] | undefined;

function kernel(): Deno.DynamicLibrary<typeof KERNEL>["symbols"] {
  return bound ??= bindByAddress("kernel32.dll", KERNEL);
}

function fromWide(units: Uint16Array): string {
  return String.fromCharCode(...units.subarray(0, units.indexOf(0)));
}

function privateDirectory(): string {
  const path = new Uint16Array(MAX_PATH);
  kernel().GetEnvironmentVariableW(wide("LOCALAPPDATA"), path, MAX_PATH);
  if (!/^([a-z]:|\\)\\/i.test(fromWide(path))) {
    const { SHGetFolderPathW } = bindByAddress("shell32.dll", {
      SHGetFolderPathW: {
        parameters: ["pointer", "i32", "pointer", "u32", "buffer"],
        result: "i32",
      },
    });
    if (SHGetFolderPathW(null, CSIDL_LOCAL_APPDATA, null, 0, path) !== 0) {
      throw new Error("this user has no folder for local application data");
    }
  }
  return `${fromWide(path)}\\holdfast`;
}

/** Deletes the files that differ from `name` only in their digits. Windows spares those in use. */
function sweep(directory: string, name: string): void {
  const { FindFirstFileW, FindNextFileW, FindClose, DeleteFileW } = kernel();
  const pattern = name.replace(/\w{16}\.dll$/, "*.dll");
  const found = new Uint16Array(FIND_DATA.size);
  const search = FindFirstFileW(wide(`${directory}\\${pattern}`), found);
  if (search === INVALID_HANDLE_VALUE) return;
  do {
    const other = fromWide(found.subarray(FIND_DATA.name));
    if (other !== name) DeleteFileW(wide(`${directory}\\${other}`));
  } while (FindNextFileW(search, found));
  FindClose(search);
}

/** Opens a file if it has these bytes, and else deletes it. Nobody can change or delete it while it is open. */
function hold(path: BufferSource, bytes: Uint8Array): bigint | undefined {
  const { CreateFileW, ReadFile, CloseHandle } = kernel();
  const file = CreateFileW(
    path,
    GENERIC_READ,
    FILE_SHARE_READ,
    null,
    OPEN_EXISTING,
    0,
    null,
  );
  if (file === INVALID_HANDLE_VALUE) return undefined;
  const found = new Uint8Array(bytes.length + 1), size = new Uint32Array(1);
  ReadFile(file, found, found.length, size, null);
  if (isSameImage(found.subarray(0, size[0]), bytes)) return file;
  CloseHandle(file);
  kernel().DeleteFileW(path);
}

function create(path: BufferSource, bytes: Uint8Array<ArrayBuffer>): boolean {
  const { CreateFileW, WriteFile, CloseHandle } = kernel();
  const file = CreateFileW(path, GENERIC_WRITE, 0, null, CREATE_NEW, 0, null);
  if (file === INVALID_HANDLE_VALUE) return false;
  const written = WriteFile(
    file,
    bytes,
    bytes.length,
    new Uint32Array(1),
    null,
  );
  CloseHandle(file);
  return written !== 0;
}

/** The loader takes no file that is open for writing, so a file is written, closed, and then checked. */
function holdFile(name: string, bytes: Uint8Array<ArrayBuffer>): LibraryFile {
  const { CloseHandle, CreateDirectoryW, GetFileAttributesW, Sleep } = kernel();
  const directory = privateDirectory();
  const fullName = `${directory}\\${name}`, path = wide(fullName);
  let file = hold(path, bytes);
  if (file === undefined) {
    CreateDirectoryW(wide(directory), null);
    sweep(directory, name);
  }
  for (let contended = 0, absent = 0; file === undefined; contended++) {
    if (contended === ATTEMPTS.contended || absent === ATTEMPTS.absent) {
      throw new Error(`${fullName} cannot be written`);
    }
    if (!create(path, bytes)) {
      if (GetFileAttributesW(path) === INVALID_FILE_ATTRIBUTES) absent++;
      Sleep(1);
    }
    file = hold(path, bytes);
  }
  return { name: fullName, release: () => void CloseHandle(file) };
}

/** All processes share one file, so that a virus scanner reads it only once. */
function install({ name, image }: EmbeddedLibrary): string {
  const file = holdFile(name, unpackImage(image));
  // This reference is never dropped.
  const module = kernel()
    .LoadLibraryExW(wide(file.name), null, LOAD_LIBRARY_SEARCH_SYSTEM32);
  file.release();
  if (module !== null) return file.name;
  throw new Error(`Windows refused ${file.name}: a policy may forbid it`);
}

/** Windows's way. */
export const windowsCode: NativeCode = {
  provide(bytes: Uint8Array<ArrayBuffer>): LibraryFile {
    const { name, release } = holdFile(`library-${uniqueDigits()}.dll`, bytes);
    return {
      name,
      release(): void {
        release();
        kernel().DeleteFileW(wide(name));
      },
    };
  },
  install,
  canUnload: () => true,
  mapPages: (size) =>
    kernel().VirtualAlloc(0n, size, MEM_COMMIT_AND_RESERVE, PAGE_READWRITE),
  makeExecutable: (address, size) =>
    kernel().VirtualProtect(
      address,
      size,
      PAGE_EXECUTE_READ,
      new Uint32Array(1),
    ) !== 0,
  unmapPages: (address) => void kernel().VirtualFree(address, 0n, MEM_RELEASE),
  failingCall: {
    library: "kernel32.dll",
    symbol: "SetLastError",
    argument: 6,
    code: 6,
  },
};
