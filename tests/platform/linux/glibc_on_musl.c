// The few functions of glibc that Deno names and musl lacks, so that musl's loader can run it.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <wchar.h>

void *__libc_stack_end;

// Deno's constructors expect argc and argv, which musl does not pass. So this runs them instead.
__attribute__((constructor)) static void construct_program(void) {
  __libc_stack_end = environ;
  struct link_map *program = dlopen(NULL, RTLD_NOW);
  void (**constructors)(int, char **, char **) = NULL;
  size_t count = 0;
  for (Elf64_Dyn *entry = program->l_ld; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag == DT_INIT_ARRAY) constructors = (void *)(program->l_addr + entry->d_un.d_ptr);
    if (entry->d_tag != DT_INIT_ARRAYSZ) continue;
    count = entry->d_un.d_val / sizeof *constructors;
    mprotect((void *)((size_t)entry & -4096), 4096, PROT_READ | PROT_WRITE);
    entry->d_un.d_val = 0;
  }
  for (size_t i = 0; i < count; i++) constructors[i](0, NULL, environ);
}

int __cpu_model[4];
void __cpu_indicator_init(void) {}
int _dl_find_object(void *address, void *result) { return -1; }
int __isinf(double x) { return isinf(x); }
int __isnan(double x) { return isnan(x); }
int __isnanf(float x) { return isnan(x); }
size_t __mbrlen(const char *text, size_t size, mbstate_t *state) { return mbrlen(text, size, state); }
void *__memcpy_chk(void *to, const void *from, size_t size, size_t room) { return memcpy(to, from, size); }
int __register_atfork(void (*a)(void), void (*b)(void), void (*c)(void)) { return pthread_atfork(a, b, c); }
int __res_init(void) { return 0; }
long __sysconf(int name) { return sysconf(name); }
int __vfprintf_chk(FILE *file, int flag, const char *format, va_list extras) {
  return vfprintf(file, format, extras);
}
int __vsnprintf_chk(char *to, size_t size, int flag, size_t room, const char *format, va_list extras) {
  return vsnprintf(to, size, format, extras);
}
int backtrace(void **addresses, int count) { return 0; }
const char *gnu_get_libc_version(void) { return "2.36"; }
int malloc_trim(size_t pad) { return 0; }

// Never reached.
void __cmsg_nxthdr(void) { abort(); }
void backtrace_symbols(void) { abort(); }
void backtrace_symbols_fd(void) { abort(); }
