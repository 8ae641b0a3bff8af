// Stands in for macOS's C library on Linux: glibc, with Apple's names and numbers.
// DIRECTORY holds the user's temporary directory, and the twin of each known dylib.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

// The real functions are free to change every argument register, so these do.
#ifdef __aarch64__
#define SPOIL_REGISTERS()                                                                     \
  __asm__ volatile(".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17\n mov x\\n, #-1\n.endr\n" \
                   ".irp n, 0,1,2,3,4,5,6,7\n movi v\\n\\().16b, #255\n.endr" ::               \
                       : "x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10",   \
                         "x11", "x12", "x13", "x14", "x15", "x16", "x17")
#else
#define SPOIL_REGISTERS()                                                                 \
  __asm__ volatile(".irp r, rax,rcx,rdx,rsi,rdi,r8,r9,r10,r11\n mov $-1, %%\\r\n.endr\n"  \
                   ".irp n, 0,1,2,3,4,5,6,7\n pcmpeqd %%xmm\\n, %%xmm\\n\n.endr" ::       \
                       : "rax", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11")
#endif

static void *checked(void *result) {
  if ((size_t)__builtin_frame_address(0) % 16 != 0) abort();
  SPOIL_REGISTERS();
  return result;
}

void *__error(void) { return checked(&errno); }
void *darwin_pthread_self(void) { return checked((void *)pthread_self()); }
void __bzero(void *start, size_t size) { memset(start, 0, size); }
unsigned pthread_mach_thread_np(void *thread) { return 1; }
int thread_info(unsigned thread, int flavor, int *info, unsigned *count) { return 5; }
void dyld_stub_binder(void) { abort(); }

static size_t stack_of(pthread_t thread, void **low) {
  pthread_attr_t attributes;
  size_t size;
  pthread_getattr_np(thread, &attributes);
  pthread_attr_getstack(&attributes, low, &size);
  pthread_attr_destroy(&attributes);
  return size;
}

size_t pthread_get_stacksize_np(pthread_t thread) { return stack_of(thread, &(void *){0}); }

// Apple gives the stack's highest address, where glibc gives its lowest.
void *pthread_get_stackaddr_np(pthread_t thread) {
  void *low;
  size_t size = stack_of(thread, &low);
  return (char *)low + size;
}

void sys_icache_invalidate(char *start, size_t size) {
  __builtin___clear_cache(start, start + size);
}

size_t confstr(int name, char *buffer, size_t size) {
  return name == 65537 ? snprintf(buffer, size, "%s/T/", DIRECTORY) + 1 : 0;
}

void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset) {
  if (flags != 0x1002) return MAP_FAILED;
  return mmap64(address, size, protection, MAP_PRIVATE | MAP_ANONYMOUS, fd, offset);
}

// The twin of a dylib is named by a hash of the dylib, so one with other bytes does not load.
const char *find_twin(const char *path) {
  static __thread char twin[4096];
  FILE *file = path && strstr(path, ".dylib") ? fopen(path, "r") : NULL;
  if (!file) return path;
  unsigned hash = 0;
  for (int byte; (byte = getc_unlocked(file)) != EOF;) hash = hash * 31 + byte;
  fclose(file);
  snprintf(twin, sizeof twin, "%s/%u.so", DIRECTORY, hash);
  return twin;
}

void *dlopen(const char *path, int mode) {
  int flags = (mode & 3) | (mode & 0x8 ? RTLD_GLOBAL : 0) | (mode & 0x10 ? RTLD_NOLOAD : 0) |
              (mode & 0x80 ? RTLD_NODELETE : 0);
  return dlmopen(LM_ID_BASE, find_twin(path), flags);
}

// On a Mac, the program's symbols include this library's.
void *darwin_dlopen(const char *path, int mode) {
  return dlopen(path ? path : DIRECTORY "/libSystem.so", mode);
}
