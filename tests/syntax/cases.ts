// The one list that both parsers are held to. A row compiles only if the type
// system reads its text as its descriptors; prototype_test.ts does the same at
// run time.
import { c } from "@holdfast/ffi";
import type { SignatureOf } from "../../src/syntax/static_prototype.ts";
import type { CharPointerType, OpaqueType } from "../../src/types/api.ts";
import { charPointer as charPointerDescriptor } from "../../src/types/pointers/string.ts";
import type { Same } from "./same.ts";

const Pair = c.struct("Pair", { value1: c.int, value2: c.int });
const Value = c.union("Value", { i: c.int, d: c.double });
const Color = c.enum("Color", { red: 0, green: 1 });
const Database = c.opaque("sqlite3");
const Compare = c.fn({
  parameters: [c.in(c.void), c.in(c.void)],
  result: c.int,
});
const Stat = c.struct("stat", { size: c.long });
const Handle = c.ptr(c.opaque("handle_s"));

export const types = {
  Pair,
  Value,
  Color,
  Compare,
  sqlite3: Database,
  "struct stat": Stat,
  handle: Handle,
  gchar: c.char,
  WCHAR: c.wchar_t,
  VOID: c.void,
  RENDER_API: c.uint8,
  uuid_t: c.array(c.uchar, 16),
  name_t: c.chars(16),
  off_t: c.number(c.int64),
};

export interface Case {
  text: string;
  parameters: readonly unknown[];
  result: unknown;
  variadic: boolean | "printf";
}

type Agreed<Text extends string, Parameters, Result, Variadic> = Same<
  SignatureOf<Text, typeof types>,
  { parameters: Parameters; result: Result; variadic: Variadic }
> extends true ? unknown
  : { typeSystemReads: SignatureOf<Text, typeof types> };

function row<
  Text extends string,
  const Parameters extends readonly unknown[],
  Result,
  Variadic extends boolean | "printf" = false,
>(
  text: Text,
  parameters: Parameters,
  result: Result & NoInfer<Agreed<Text, Parameters, Result, Variadic>>,
  variadic?: Variadic,
): Case {
  return { text, parameters, result, variadic: variadic ?? false };
}

const charPointer = charPointerDescriptor as unknown as CharPointerType;
const opaque = <Name extends string>(name: Name): OpaqueType<Name> =>
  c.opaque(name);
const { int, uint, long, size_t, ssize_t, double, string, pointer, ptr } = c;
const none = c.void;
const file = ptr(opaque("FILE"));
const Z = c.complex(double);
const Handler = c.fn({ parameters: [int], result: none });

// deno-fmt-ignore
export const cases: Record<string, Case[]> = {
  "plain prototypes": [
    row("int sum_list(const int *list, size_t size)", [c.in(int), size_t], int),
    row("double pow(double, double);", [double, double], double),
    row("int rand(void)", [], int),
    row("void f()", [], none),
    row("void f(VOID)", [], none),
    row("  void*f(void*a,int**b)  ;  ", [pointer, ptr(ptr(int))], pointer),
    row("bool f(_Bool a, float b, long double c)", [c.bool, c.float, c.longdouble], c.bool),
    row("int (isalpha)(int c)", [int], int),
    row("int *((f))(int ((*g)))", [ptr(int)], ptr(int)),
    row("int $f(int a$b, int _1)", [int, int], int),
  ],
  "specifiers in any order": [
    row("unsigned f(signed, short, long, long long)", [int, c.short, long, c.longlong], uint),
    row("long unsigned int f(int long signed long x)", [c.longlong], c.ulong),
    row("long const unsigned volatile long f(short unsigned)", [c.ushort], c.ulonglong),
    row("char f(char signed a, char unsigned b)", [c.schar, c.uchar], c.char),
    row("double long f(int extern_)", [int], c.longdouble),
    row("int extern f(register int x)", [int], int),
    row("unsigned __int128 f(__int128, unsigned __int64, __signed__ char)", [c.int128, c.uint64, c.schar], c.uint128),
    row("int f(unsigned size_t, int Pair)", [uint, int], int),
  ],
  "typedefs": [
    row("uint8_t f(int8_t, int16_t, uint32_t, int64_t)", [c.int8, c.int16, c.uint32, c.int64], c.uint8),
    row("ssize_t f(ptrdiff_t, uintptr_t, time_t, wchar_t)", [c.ptrdiff_t, c.uintptr_t, c.time_t, c.wchar_t], ssize_t),
    row("__uint128_t f(__ssize_t, _Float16, __float128)", [ssize_t, c.float16, c.float128], c.uint128),
    row("int fclose(FILE *stream)", [file], int),
    row("off_t f(RENDER_API api)", [c.uint8], types.off_t),
  ],
  "strings": [
    row("const char *f(const char *a, char const *b, const char *const c)", [string, string, string], string),
    row("char *f(char *a, char *const b)", [charPointer, charPointer], ptr(c.char)),
    row("long strtol(const char *s, char **end, int base)", [string, ptr(ptr(c.char)), int], long),
    row("void f(const char **a, const char *const *b)", [ptr(string), ptr(string)], none),
    row("const unsigned char *f(const signed char *)", [c.in(c.schar)], ptr(c.uchar)),
    row("size_t f(const wchar_t *, wchar_t *, const WCHAR *)", [c.wstring, ptr(c.wchar_t), c.wstring], size_t),
    row("void f(const char16_t *, const uint16_t *)", [c.string16, c.in(c.uint16)], none),
    row("const gchar *f(gchar const *a, gchar *b)", [string, charPointer], string),
  ],
  "Microsoft's names": [
    row("DWORD WINAPI f([in] HANDLE h, [in, optional] LPCSTR s, [out] LPDWORD n)", [pointer, string, ptr(c.uint32)], c.uint32),
    row("_Success_(return != 0) WINBASEAPI LONG f(_In_reads_(n) CONST BYTE FAR *p, IN SIZE_T n OPTIONAL)", [c.in(c.uint8), c.uint64], c.int32),
    row("LPVOID f(LPCVOID, PHANDLE, LPSTR, LPCWSTR, LPCSTR *, PCHAR, LPARAM)", [c.in(none), ptr(pointer), charPointer, c.wstring, ptr(string), charPointer, c.int64], pointer),
    row("int f(VOID (CALLBACK *handler)(_In_ INT), [in] ...)", [Handler], int, true),
    row("int IN(struct OUT *__in, int _Out)", [ptr(opaque("struct OUT")), int], int),
  ],
  "arrays": [
    row("int pipe(int pipefd[2])", [ptr(int)], int),
    row("int execv(const char *path, char *const argv[])", [string, ptr(ptr(c.char))], int),
    row("void f(double m[][3], int (*row)[0x4u], int [static 3])", [ptr(c.array(double, 3)), ptr(c.array(int, 4)), ptr(int)], none),
    row("void f(const char s[], char t[SIZE + 1], int a[*], int b[n[0]])", [string, charPointer, ptr(int), ptr(int)], none),
    row("void f(uuid_t id, name_t a, const name_t b, uuid_t *p)", [types.uuid_t, types.name_t, types.name_t, ptr(types.uuid_t)], none),
  ],
  "tags and the user's types": [
    row("Pair f(struct Pair a, const Pair *b, struct Pair const **c)", [Pair, c.in(Pair), ptr(ptr(Pair))], Pair),
    row("union Value f(enum Color a, Color *b)", [Color, ptr(Color)], Value),
    row("int stat(const char *path, struct stat *buf)", [string, ptr(Stat)], int),
    row("int open_db(sqlite3 **a, struct sqlite3 *b)", [ptr(ptr(Database)), ptr(Database)], int),
    row("struct archive *f(union u *, enum mode m)", [ptr(opaque("union u")), int], ptr(opaque("struct archive"))),
    row("handle f(struct handle *h)", [ptr(opaque("struct handle"))], Handle),
    row("void f(struct MY_API *p)", [ptr(opaque("struct MY_API"))], none),
  ],
  "function pointers": [
    row("void f(int (*compare)(const void *, const void *), Compare g, Compare *h)", [Compare, Compare, ptr(Compare)], none),
    row("void f(void (*)(int), void g(int), void (int), void (*const h)(int x))", [Handler, Handler, Handler, Handler], none),
    row("void (*signal(int sig, void (*handler)(int)))(int)", [int, Handler], Handler),
    row("void f(void (**out)(int), void (*table[4])(int))", [ptr(Handler), ptr(Handler)], none),
    row("void f(char *(*g)(char *, const char *))", [c.fn({ parameters: [ptr(c.char), string], result: ptr(c.char) })], none),
    row("void f(void (*g)(void (*)(int)), int (*h)(void))", [c.fn({ parameters: [Handler], result: none }), c.fn({ parameters: [], result: int })], none),
  ],
  "variadic functions": [
    row("int printf(const char *format, ...);", [string], int, "printf"),
    row("int say(const char *, ...) __attribute__((format(printf, 1, 2)))", [string], int, "printf"),
    row("int scan(const char *, ...) __attribute__((format(scanf, 1, 2)))", [string], int, true),
    row("int f(int,...)", [int], int, true),
  ],
  "man pages": [
    row("ssize_t read(int fd, void buf[.count], size_t count);", [int, pointer, size_t], ssize_t),
    row("size_t fread(void ptr[restrict .size * .nmemb],\n             size_t size, size_t nmemb,\n             FILE *restrict stream);", [pointer, size_t, size_t, file], size_t),
    row("char *strcpy(char dst[restrict strlen(.src) + 1], const char *restrict src);", [charPointer, string], ptr(c.char)),
    row("ssize_t write(size_t count;\n int fd, const void buf[count], size_t count);", [int, c.in(none), size_t], ssize_t),
    row("void qsort(void base[.size * .n], size_t n, size_t size,\n typeof(int (const void [.size], const void [.size])) *compar);", [pointer, size_t, size_t, Compare], none),
    row("time_t time(time_t *_Nullable tloc);", [ptr(c.time_t)], c.time_t),
    row("[[noreturn]] void exit(int status);", [int], none),
    row("noreturn void abort(void);", [], none),
    row("#include <sys/file.h>\n\nint open(const char *path, int flags, ... /* mode_t mode */ );", [string, int], int, true),
  ],
  "complex numbers and va_list": [
    row("double complex f(complex double a, _Complex float, long double _Complex)", [Z, c.complex(c.float), c.complex(c.longdouble)], Z),
    row("void f(long complex double, complex long double, double const complex z)", [c.complex(c.longdouble), c.complex(c.longdouble), Z], none),
    row("_Complex _Float16 f(_Float128 complex, __complex__ double)", [c.complex(c.float128), Z], c.complex(c.float16)),
    row("void f(const double complex *a, complex const double *b, double _Complex c[])", [c.in(Z), c.in(Z), ptr(Z)], none),
    row("int complex(int complex, double *complex, struct complex *z, size_t complex)", [int, ptr(double), ptr(opaque("struct complex")), size_t], int),
    row("int f(va_list, __gnuc_va_list a, __builtin_va_list, va_list *)", [c.vaList, c.vaList, c.vaList, ptr(c.vaList)], int),
    row("void f(void (*)(int, va_list))", [c.fn({ parameters: [int, c.vaList], result: none })], none),
  ],
  "headers": [
    row("extern size_t strlen (const char *__s)\n     __THROW __attribute_pure__ __nonnull ((1));", [string], size_t),
    row('extern int f (char *__restrict __s) __asm__ ("" "g") __attribute__ ((__nothrow__ , __leaf__));', [charPointer], int),
    row('__attribute__((deprecated("use g() // or /* h"))) int f(int x __attribute__((unused)))', [int], int),
    row("void * __attribute__((alloc_size(1))) _Nonnull f(size_t n [[maybe_unused]]) [[gnu::malloc]]", [size_t], pointer),
    row('extern "C" __declspec(dllexport) int __cdecl f(void (__stdcall *g)(int)) noexcept;', [Handler], int),
    row("SQLITE_API const char *sqlite3_errmsg(sqlite3*);", [ptr(Database)], string),
    row("extern DECLSPEC void *SDLCALL f(void (SDLCALL *g)(int))", [Handler], pointer),
    row("LUA_API int (lua_gettop) (struct lua_State *L);", [ptr(opaque("struct lua_State"))], int),
    row("int DO_CALL(int)", [int], int),
    row("int f(int a, // the first, /* of two\r\n\tlong b /* (the // last) */) // done", [int, long], int),
    row("/** It's \"quoted */ unsigned/**/long f(/*, int */) //* x", [], c.ulong),
    row("\ufeffunsigned\u00a0long\u202ff(\u200bshort\u3000int\u00a0x)\r\n", [c.short], c.ulong),
  ],
};
