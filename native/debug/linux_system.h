// What linux.c needs of the system. The functions are looked up by name, so that one image
// serves every version of the C library.

#include <stddef.h>
#include <stdint.h>

#define EXPORT

enum { SIGILL = 4, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGSEGV = 11, SIGALRM = 14, SIGVTALRM = 26 };
enum { SA_SIGINFO = 4, SA_ONSTACK = 0x8000000, SA_RESTART = 0x10000000, SA_NODEFER = 0x40000000 };
enum { SIG_IGN = 1, SIG_UNBLOCK = 1, SS_DISABLE = 2, SI_KERNEL = 128 };
enum { PROT_READ = 1, PROT_WRITE = 2, PROT_EXEC = 4, MAP_PRIVATE = 2, MAP_ANONYMOUS = 32, MAP_NORESERVE = 0x4000 };
enum { RTLD_LAZY = 1, RTLD_DL_SYMENT = 1, SEEK_END = 2, STANDARD_ERROR = 2, AT_PAGESZ = 6 };
enum { DT_PLTRELSZ = 2, DT_STRTAB = 5, DT_SYMTAB, DT_RELA, DT_RELASZ, DT_SONAME = 14, DT_JMPREL = 23 };
enum { PT_LOAD = 1, PT_DYNAMIC = 2, PF_X = 1, PF_W = 2, SHT_SYMTAB = 2, STT_FUNC = 2 };
#define MAP_FAILED ((void *)-1)

typedef struct { uint64_t words[16]; } signal_set;
typedef struct { int number, error, code; union { uintptr_t address; int sender; }; } signal_info;
typedef struct { void *low; int flags; size_t size; } signal_stack;

typedef struct {
  uintptr_t flags, link;
  signal_stack stack;
#ifdef __x86_64__
  uintptr_t registers[15], sp, pc;
#else
  signal_set mask;
  _Alignas(16) uintptr_t fault_address;
  uintptr_t registers[30], return_address, sp, pc;
#endif
} signal_context;

typedef void signal_handler(int, signal_info *, signal_context *);
typedef struct { signal_handler *handler; signal_set mask; int flags; void *restorer; } signal_action;

typedef struct { const char *path; uintptr_t base; const char *name; uintptr_t start; } address_info;

typedef struct {
  uint8_t identity[24];
  uint64_t entry, segments, sections;
  uint32_t flags;
  uint16_t size, segment_size, segment_count, section_size, section_count, section_names;
} elf_header;
typedef struct { uint32_t type, flags; uint64_t offset, address, physical, file_size, size, align; } elf_segment;
typedef struct { uint32_t name, type; uint64_t flags, address, offset, size; uint32_t link, info; uint64_t align, entry_size; } elf_section;
typedef struct { uint32_t name; uint8_t info, other; uint16_t section; uint64_t value, size; } elf_symbol;
typedef struct { uint64_t offset; uint32_t type, symbol; int64_t addend; } elf_relocation;
typedef struct { uintptr_t base; const char *path; const elf_segment *segments; uint16_t segment_count; } loaded_object;

#define SYSTEM_FUNCTIONS(F)                                               \
  F(int, sigaction, int, const signal_action *, signal_action *)          \
  F(int, sigaltstack, const signal_stack *, signal_stack *)               \
  F(int, pthread_sigmask, int, const signal_set *, signal_set *)          \
  F(int, pthread_kill, uintptr_t, int)                                    \
  F(uintptr_t, pthread_self, void)                                        \
  F(int, pthread_create, void *, void *, void *(*)(void *), void *)       \
  F(int, pthread_key_create, unsigned *, void (*)(void *))                \
  F(void *, pthread_getspecific, unsigned)                                \
  F(int, pthread_setspecific, unsigned, void *)                           \
  F(int, __cxa_atexit, void (*)(void *), void *, void *)                  \
  F(int, raise, int)                                                      \
  F(unsigned, alarm, unsigned)                                            \
  F(int, pause, void)                                                     \
  F(int, getpid, void)                                                    \
  F(uintptr_t, getauxval, unsigned long)                                  \
  F(int, open, const char *, int, ...)                                    \
  F(long, lseek, int, long, int)                                          \
  F(long, write, int, const void *, size_t)                               \
  F(int, close, int)                                                      \
  F(void *, mmap, void *, size_t, int, int, int, long)                    \
  F(int, mprotect, uintptr_t, size_t, int)                                \
  F(int, munmap, void *, size_t)                                          \
  F(int, memcmp, const void *, const void *, size_t)                      \
  F(void *, memcpy, void *, const void *, size_t)                         \
  F(size_t, malloc_usable_size, void *)                                   \
  F(int, usleep, uint32_t)                                                \
  F(int, dladdr, uintptr_t, address_info *)                               \
  F(int, dladdr1, uintptr_t, address_info *, elf_symbol **, int)          \
  F(int, dl_iterate_phdr, int (*)(loaded_object *, size_t, void *), void *) \
  F(int, _Unwind_Backtrace, int (*)(void *, void *), void *)              \
  F(uintptr_t, _Unwind_GetIP, void *)                                     \
  F(uintptr_t, _Unwind_GetCFA, void *)

#define DECLARE(result, name, ...) result (*name)(__VA_ARGS__);
static struct { SYSTEM_FUNCTIONS(DECLARE) } os;

void *dlopen(const char *path, int mode);
void *dlsym(void *library, const char *name);

static void look_up_functions(void) {
  void *program = dlopen(0, RTLD_LAZY);
#define LOOK_UP(result, name, ...) os.name = dlsym(program, #name);
  SYSTEM_FUNCTIONS(LOOK_UP)
}

// An entry of the dynamic section of the library at `base`, or 0 if it has none.
static uintptr_t dynamic_value(uintptr_t base, uintptr_t tag) {
  const elf_header *header = (const void *)base;
  const elf_segment *segment = (const void *)(base + header->segments);
  for (int left = header->segment_count; left > 0; left--, segment++) {
    if (segment->type != PT_DYNAMIC) continue;
    for (const uintptr_t *entry = (const void *)(base + segment->address); entry[0]; entry += 2) {
      if (entry[0] == tag) return entry[1];
    }
  }
  return 0;
}

// glibc relocates the entries that are addresses, and musl does not.
static uintptr_t dynamic_address(uintptr_t base, uintptr_t tag) {
  uintptr_t value = dynamic_value(base, tag);
  return value < base ? base + value : value;
}
