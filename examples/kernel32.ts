// Windows' own API, with each prototype as Microsoft's pages and headers write it.
// deno run --allow-ffi examples/kernel32.ts
import { c, dlopen, ref } from "../mod.ts";

const SYSTEMTIME = c.struct("SYSTEMTIME", {
  wYear: c.uint16,
  wMonth: c.uint16,
  wDayOfWeek: c.uint16,
  wDay: c.uint16,
  wHour: c.uint16,
  wMinute: c.uint16,
  wSecond: c.uint16,
  wMilliseconds: c.uint16,
});

using kernel32 = dlopen("kernel32", {
  GetCurrentProcessId: "DWORD WINAPI GetCurrentProcessId(VOID);",
  GetSystemTime: "void GetSystemTime([out] LPSYSTEMTIME lpSystemTime);",
  GetSystemDirectoryW: `UINT GetSystemDirectoryW(
    [out] LPWSTR lpBuffer,
    [in]  UINT   uSize
  );`,
  GetFileAttributesW: {
    prototype: "DWORD WINAPI GetFileAttributesW(_In_ LPCWSTR lpFileName);",
    errno: true,
  },
  WaitForSingleObject: {
    prototype:
      "DWORD WaitForSingleObject([in] HANDLE hHandle, [in] DWORD dwMilliseconds);",
    nonblocking: true,
  },
  CreateEventW: `HANDLE CreateEventW(
    [in, optional] LPSECURITY_ATTRIBUTES lpEventAttributes,
    [in]           BOOL                  bManualReset,
    [in]           BOOL                  bInitialState,
    [in, optional] LPCWSTR               lpName
  );`,
  SetEvent: "BOOL SetEvent([in] HANDLE hEvent);",
  CloseHandle: "BOOL CloseHandle([in] HANDLE hObject);",
}, {
  types: { LPSYSTEMTIME: c.ptr(SYSTEMTIME), LPSECURITY_ATTRIBUTES: c.pointer },
});
const windows = kernel32.symbols;

console.log("this process:", windows.GetCurrentProcessId() === Deno.pid);

// A struct that Windows fills in.
const now = SYSTEMTIME.create();
windows.GetSystemTime(ref(now));
console.log("year:", now.wYear);

// UTF-16 text, out through a buffer.
const MAX_PATH = 260;
const directory = new Uint16Array(MAX_PATH);
const length = windows.GetSystemDirectoryW(directory, MAX_PATH);
console.log("system:", String.fromCharCode(...directory.subarray(0, length)));

// On Windows, `errno` is GetLastError(): here 2, ERROR_FILE_NOT_FOUND.
const { value, errno } = windows.GetFileAttributesW("no such file");
console.log("missing:", value.toString(16), errno);

// A wait on another thread, which this one ends. 0 is WAIT_OBJECT_0.
const event = windows.CreateEventW(null, 1, 0, null);
const waiting = windows.WaitForSingleObject(event, 60_000);
windows.SetEvent(event);
console.log("waited:", await waiting);
windows.CloseHandle(event);
