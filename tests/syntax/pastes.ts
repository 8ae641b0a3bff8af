/** Prototypes as manuals print them, each with a plain one that means the same. */
// deno-fmt-ignore
export const PASTES: [pasted: string, plain: string][] = [
  ['#define _GNU_SOURCE /* a\n b */\n#include "a.h"\n# include <b.h>\nint f(int);', "int f(int)"],
  ["CJSON_PUBLIC(const char *) f(void)", "const char *f(void)"],
  ["PyAPI_FUNC(int) f(int x);", "int f(int)"],
  ["XMLPUBFUN int f(int x);", "int f(int)"],
  ["int f ( void(*)(int, void *) callback, void * data )", "int f(void (*)(int, void *), void *)"],
  ["int f(int(*)(int) last)", "int f(int (*)(int))"],
  ["typedef int T; typedef T (*F)(const T *); F f(F g);", "int (*f(int (*)(const int *)))(const int *)"],
  ["typedef void F(int); void f(F *a);", "void f(void (*)(int))"],
  ["typedef void F(int); void f(F a);", "void f(void (*)(int))"],
  ["typedef char C; int f(const C *s);", "int f(const char *)"],
  ["typedef enum { A, B = 2 } E; E f(void);", "int f(void)"],
  ["struct s { int a; }; int f(struct s *);", "int f(struct s *)"],
  ["typedef struct { int quot, rem; } div_t; div_t f(void);", "div_t f(void)"],
  ["typedef struct { int a; } regex_t; int f(const regex_t *);", "int f(const regex_t *)"],
  ["typedef union { int a; } U; U *f(U *);", "typedef union {} U; U *f(U *)"],
];

/** The same, with what Windows lacks. */
// deno-fmt-ignore
export const LINUX_PASTES: typeof PASTES = [
  ["long syscall(SYS_gettid);", "long syscall(long)"],
  ["int ioctl(int fd, FICLONE, int source);", "int ioctl(int, unsigned long, int)"],
  ["sighandler_t f(const caddr_t *p);", "void (*f(char **))(int)"],
];
