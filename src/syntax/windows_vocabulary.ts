/**
 * The words of Microsoft's prototypes, with the sizes that they have on Windows. As
 * with vocabulary.ts, both parsers read these tables.
 */

/** The names of each descriptor in `c`. */
// deno-fmt-ignore
export const WINDOWS_TYPEDEFS = {
  void: ["VOID"],
  char: ["CHAR"],
  int8: ["INT8"],
  uint8: ["BYTE", "UCHAR", "UINT8"],
  int16: ["SHORT", "INT16"],
  uint16: ["WORD", "USHORT", "UINT16", "ATOM", "LANGID"],
  int: ["INT"],
  int32: ["LONG", "INT32", "LONG32", "HRESULT", "NTSTATUS", "LSTATUS", "HFILE", "errno_t"],
  uint32: [
    "DWORD", "UINT", "ULONG", "UINT32", "DWORD32", "ULONG32", "COLORREF", "LCID", "LCTYPE",
    "ACCESS_MASK", "REGSAM", "MMRESULT",
  ],
  int64: ["LONGLONG", "INT64", "LONG64", "INT_PTR", "LONG_PTR", "SSIZE_T", "LPARAM", "LRESULT", "LARGE_INTEGER"],
  uint64: [
    "ULONGLONG", "UINT64", "ULONG64", "DWORD64", "DWORDLONG", "UINT_PTR", "ULONG_PTR", "DWORD_PTR",
    "SIZE_T", "WPARAM", "SOCKET", "ULARGE_INTEGER", "rsize_t",
  ],
  float: ["FLOAT"],
  double: ["DOUBLE"],
  pointer: [
    "HANDLE", "HACCEL", "HBITMAP", "HBRUSH", "HCURSOR", "HDC", "HDESK", "HDROP", "HFONT", "HGDIOBJ",
    "HGLOBAL", "HGLRC", "HHOOK", "HICON", "HINSTANCE", "HINTERNET", "HKEY", "HKL", "HLOCAL", "HMENU",
    "HMODULE", "HMONITOR", "HPALETTE", "HPEN", "HRGN", "HRSRC", "HWINSTA", "HWND", "SC_HANDLE",
    "FARPROC", "PROC", "PSID", "PSECURITY_DESCRIPTOR",
  ],
} as const;

/** The integers that stand for truth values, by their representation. */
export const WINDOWS_TRUTHS = { BOOL: "i32", BOOLEAN: "u8" } as const;

/** The structs that a caller usually passes NULL for. `types` can give them a layout. */
export const WINDOWS_OPAQUES = ["OVERLAPPED", "SECURITY_ATTRIBUTES"] as const;

/** What makes a name a pointer, as in `LPDWORD`, and whether that is to `const`. */
export const POINTER_PREFIXES = [
  ["LP", false],
  ["LPC", true],
  ["P", false],
  ["PC", true],
] as const;

/** The names that exist only after such a prefix. */
export const POINTED_NAMES = {
  STR: "CHAR",
  CH: "CHAR",
  WSTR: "WCHAR",
  WCH: "WCHAR",
  OLESTR: "WCHAR",
} as const;

/** Words that say nothing about the call. */
// deno-fmt-ignore
export const ANNOTATIONS = [
  "IN", "OUT", "OPTIONAL", "FAR", "NEAR", "UNALIGNED", "CALLBACK", "PASCAL", "WINAPIV", "EXTERN_C",
  "STDAPICALLTYPE", "STDMETHODCALLTYPE", "WINSOCK_API_LINKAGE", "DECLSPEC_ALLOCATOR",
  "DECLSPEC_IMPORT", "DECLSPEC_NORETURN", "_CRTIMP", "_ACRTIMP", "__kernel_entry",
  "__drv_aliasesMem", "__in", "__in_opt", "__out", "__out_opt", "__inout", "__inout_opt", "__reserved",
] as const;

/** A source annotation is `_`, one of these, anything, and `_`. It may take arguments. */
// deno-fmt-ignore
export const ANNOTATION_STEMS = [
  "In", "Out", "Ret", "Res", "Success", "When", "At", "Check", "Must", "Post", "Pre", "Deref", "Frees",
  "COM", "Null", "Notnull", "Maybenull", "Printf", "Scanf", "Acquires", "Releases", "Requires",
  "Readable", "Writable",
] as const;
