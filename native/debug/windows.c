// The exception handlers of `@holdfast/ffi/debug` on Windows. They decide whether an exception is
// a crash, have report.h report it, and end the process with the same code.

#define EXPORT __declspec(dllexport)

#include "report.h"

typedef struct { uint32_t code, flags; void *next, *pc; uint32_t count; uintptr_t information[15]; } exception_record;
typedef struct { _Alignas(16) uintptr_t before[19]; uintptr_t sp, between[11], pc, after[122]; } processor_context;
typedef struct { exception_record *record; processor_context *context; } exception;
typedef struct { uint32_t start, end, unwind_data; } function_entry;
typedef struct { uint32_t unused[6], name_count, functions, names, ordinals; } export_table;
typedef long exception_handler(exception *);

enum { CONTINUE_SEARCH = 0, UNW_FLAG_EHANDLER = 1, SIGABRT = 22, STANDARD_ERROR = -12 };
#define ACCESS_VIOLATION 0xc0000005
#define STATUS_STACK_OVERFLOW 0xc00000fd

#define SYSTEM_FUNCTIONS(F)                                                                    \
  F("ucrtbase", void *, signal, int, void (*)(int))                                            \
  F("ucrtbase", void, abort, void)                                                             \
  F("kernel32", void *, AddVectoredExceptionHandler, uint32_t, exception_handler *)            \
  F("kernel32", exception_handler *, SetUnhandledExceptionFilter, exception_handler *)         \
  F("kernel32", int, SetThreadStackGuarantee, uint32_t *)                                      \
  F("kernel32", uint32_t, GetCurrentThreadId, void)                                            \
  F("kernel32", void *, GetCurrentProcess, void)                                               \
  F("kernel32", int, TerminateProcess, void *, uint32_t)                                       \
  F("kernel32", void *, CreateThread, void *, size_t, uint32_t (*)(void *), void *, uint32_t, void *) \
  F("kernel32", void *, CreateEventA, void *, int, int, const char *)                          \
  F("kernel32", int, SetEvent, void *)                                                         \
  F("kernel32", uint32_t, WaitForSingleObject, void *, uint32_t)                               \
  F("kernel32", void, Sleep, uint32_t)                                                         \
  F("kernel32", void *, GetStdHandle, int)                                                     \
  F("kernel32", int, WriteFile, void *, const void *, uint32_t, uint32_t *, void *)            \
  F("kernel32", uint32_t, GetModuleFileNameA, char *, char *, uint32_t)                        \
  F("ntdll", char *, RtlPcToFileHeader, uintptr_t, char **)                                    \
  F("ntdll", void *, RtlImageDirectoryEntryToData, char *, int, uint16_t, uint32_t *)          \
  F("ntdll", void, RtlCaptureContext, processor_context *)                                     \
  F("ntdll", function_entry *, RtlLookupFunctionEntry, uintptr_t, char **, void *)             \
  F("ntdll", void *, RtlVirtualUnwind, uint32_t, char *, uintptr_t, function_entry *,          \
    processor_context *, void **, uintptr_t *, void *)

#define DECLARE(module, result, name, ...) result (*name)(__VA_ARGS__);
static struct { SYSTEM_FUNCTIONS(DECLARE) } os;

__declspec(dllimport) char *GetModuleHandleA(const char *name);
__declspec(dllimport) void *GetProcAddress(void *module, const char *name);

#define FOREVER 0xffffffff

// Each has the name of the signal that it would be elsewhere, which more people know.
static const struct { uint32_t code; const char *name, *event; } EXCEPTIONS[] = {
    {ACCESS_VIOLATION, "EXCEPTION_ACCESS_VIOLATION (SIGSEGV)", "used an invalid address"},
    {STATUS_STACK_OVERFLOW, "EXCEPTION_STACK_OVERFLOW (SIGSEGV)", "overflowed its stack"},
    {0xc0000006, "EXCEPTION_IN_PAGE_ERROR (SIGBUS)", "used memory that is no longer backed by its file"},
    {0xc000001d, "EXCEPTION_ILLEGAL_INSTRUCTION (SIGILL)", "ran an illegal instruction"},
    {0xc0000094, "EXCEPTION_INT_DIVIDE_BY_ZERO (SIGFPE)", "made an arithmetic error"},
    {0xc0000095, "EXCEPTION_INT_OVERFLOW (SIGFPE)", "made an arithmetic error"},
};

static char *deno;
// The exception's code, or 0 for `abort`.
static uint32_t crash_code;
static processor_context crash_context;
static exception_handler *earlier_filter;
static void *step_began;
static volatile unsigned step_seconds;

static uintptr_t this_thread(void) { return os.GetCurrentThreadId(); }

// These steps are Linux's alone.
static void restore_protection_keys(const runtime *own) {}
static void use_spare_heap(void) {}
static void interrupt_runtime(const runtime *blocked) {}

static void wait_forever(void) { os.Sleep(FOREVER); }

static void limit_step(unsigned seconds) {
  step_seconds = seconds;
  os.SetEvent(step_began);
}

static void print(const char *bytes, size_t size) {
  uint32_t written;
  os.WriteFile(os.GetStdHandle(STANDARD_ERROR), bytes, size, &written, 0);
}

static void end_process(void) {
  if (crash_code) os.TerminateProcess(os.GetCurrentProcess(), crash_code);
  os.signal(SIGABRT, 0);
  os.abort();
}

// Windows cannot interrupt a thread that hangs, so a watchdog takes the report over from it. The
// first prints what is known. The second ends the process if even that hangs.
static uint32_t run_watchdog(void *is_second) {
  if (is_second) {
    os.WaitForSingleObject(is_second, FOREVER);
    os.Sleep(1000 * STEP_SECONDS);
    end_process();
  }
  void *took_over = os.CreateEventA(0, 0, 0, 0);
  os.CreateThread(0, 0, run_watchdog, took_over, 0, 0);
  os.WaitForSingleObject(step_began, FOREVER);
  while (os.WaitForSingleObject(step_began, 1000 * step_seconds) == 0) continue;
  os.SetEvent(took_over);
  if (crash.step <= WRITE_FRAMES) write_frame_lines(&crash.frame_lines);
  if (__atomic_exchange_n(&crash.step, END, __ATOMIC_SEQ_CST) <= PRINT) print_report();
  end_process();
  return 0;
}

// The DLL that has this address. It is null for Deno, and for code that was made at run time.
static char *library_at(uintptr_t address) {
  char *base = 0;
  os.RtlPcToFileHeader(address, &base);
  return base == deno ? 0 : base;
}

// The compiler would call `memcpy` for an assignment, and this DLL does not link to it.
static void copy_context(processor_context *to, const processor_context *from) {
  for (size_t i = 0; i < sizeof *to; i++) ((volatile char *)to)[i] = ((const char *)from)[i];
}

// Moves to the caller's frame. Gives whether the frame that it left has an exception handler.
static int step_out(processor_context *context) {
  char *base;
  void *data;
  uintptr_t frame;
  function_entry *entry = os.RtlLookupFunctionEntry(context->pc, &base, 0);
  if (entry) return os.RtlVirtualUnwind(UNW_FLAG_EHANDLER, base, context->pc, entry, context, &data, &frame, 0) != 0;
  context->pc = *(uintptr_t *)context->sp;
  context->sp += sizeof(uintptr_t);
  return 0;
}

static void find_frames(void) {
  if (crash.flags & HAS_ADDRESS && crash.address == crash_context.pc) {
    crash.event = "called an invalid function pointer";
    step_out(&crash_context);
  } else if (!library_at(crash_context.pc)) {
    crash.origin = FROM_DENO;
  }
  // A return address may already be in the next function.
  for (int is_return = 0; library_at(crash_context.pc); is_return = 1) {
    add_frame(crash_context.pc - is_return);
    step_out(&crash_context);
    crash.entry_sp = crash_context.sp;
  }
}

// A function that calls nothing may have no entry to say where it starts. Such functions are short.
#define LEAF_SIZE 128

// Only exported functions have names in a DLL.
static const char *exported_name(char *base, uintptr_t pc) {
  uint32_t size, offset = pc - (uintptr_t)base;
  export_table *table = os.RtlImageDirectoryEntryToData(base, 1, 0, &size);
  function_entry *entry = os.RtlLookupFunctionEntry(pc, &(char *){0}, 0);
  uint32_t nearest = entry ? entry->start : offset - LEAF_SIZE;
  const char *name = 0;
  for (uint32_t i = 0; table && i < table->name_count; i++) {
    uint32_t start = ((uint32_t *)(base + table->functions))[((uint16_t *)(base + table->ordinals))[i]];
    if (start < nearest || start > offset) continue;
    nearest = start;
    name = base + ((uint32_t *)(base + table->names))[i];
  }
  return name;
}

static void name_frame(frame *each) {
  static char paths[COUNT(crash.frames)][512];
  char *base = library_at(each->pc), *path = paths[each - crash.frames];
  os.GetModuleFileNameA(base, path, sizeof *paths);
  if (starts_with(file_name(path), "libholdfast-")) return;
  each->library = file_name(path);
  each->offset = each->pc - (uintptr_t)base;
  each->name = exported_name(base, each->pc);
}

// Returns only to the first thread that crashes, and only once.
static void claim_report(void) {
  if (__sync_bool_compare_and_swap(&crash.thread, 0, this_thread())) return;
  if (crash.thread == this_thread()) continue_report();
  wait_forever();
}

static void report(const char *signal, const char *event) {
  crash.signal = signal;
  crash.event = event;
  crash.sp = crash.entry_sp = crash_context.sp;
  if (crash.flags & STACK_OVERFLOW) continue_on_report_stack();
  continue_report();
}

static void on_abort(int number) {
  claim_report();
  os.RtlCaptureContext(&crash_context);
  report("SIGABRT", "aborted");
}

// Whether a handler of C's or of the JVM's may yet deal with the exception. It has a frame of
// its own, because that is too large for what is left after a stack overflow.
__attribute__((noinline)) static int may_be_caught(const exception *raised) {
  processor_context context;
  copy_context(&context, raised->context);
  char *library = library_at(context.pc), *system = GetModuleHandleA("kernel32");
  if (context.pc == 0) step_out(&context);
  else if (!library) return 1;
  // Wine's `IsBadReadPtr` and the like catch faults with handlers that are in no table.
  else if (library == system || library == GetModuleHandleA("kernelbase")) return 1;
  else if (library == GetModuleHandleA("jvm")) return 1;
  // Every thread starts in kernel32, below a handler that only calls the filter.
  while ((library = library_at(context.pc)) && library != system) if (step_out(&context)) return 1;
  return 0;
}

static void report_exception(const exception *raised, int is_unhandled) {
  const exception_record *record = raised->record;
  for (size_t i = 0; i < COUNT(EXCEPTIONS); i++) {
    if (EXCEPTIONS[i].code != record->code) continue;
    if (!is_unhandled && crash.thread != this_thread() && may_be_caught(raised)) return;
    claim_report();
    crash_code = record->code;
    copy_context(&crash_context, raised->context);
    if (crash_code == STATUS_STACK_OVERFLOW) crash.flags = STACK_OVERFLOW;
    if (crash_code == ACCESS_VIOLATION) crash.flags = HAS_ADDRESS;
    crash.address = record->information[1];
    report(EXCEPTIONS[i].name, EXCEPTIONS[i].event);
  }
}

// Windows cannot unwind through the code by which Deno calls C, so the filter may never be
// reached. This runs before any unwinding, and reports what nothing is going to catch.
static long on_exception(exception *raised) {
  report_exception(raised, 0);
  return CONTINUE_SEARCH;
}

// This runs before Deno's own handler, which would take part of the little stack that is left.
static long on_stack_overflow(exception *raised) {
  if (raised->record->code == STATUS_STACK_OVERFLOW && library_at(raised->context->pc)) report_exception(raised, 1);
  return CONTINUE_SEARCH;
}

static long on_unhandled_exception(exception *raised) {
  long verdict = earlier_filter ? earlier_filter(raised) : CONTINUE_SEARCH;
  if (verdict >= CONTINUE_SEARCH) report_exception(raised, 1);
  return verdict;
}

// Keeps enough of this thread's stack back for a handler to run after an overflow.
static void reserve_stack(void) { os.SetThreadStackGuarantee(&(uint32_t){32 * 1024}); }

static void install(void) {
#define LOOK_UP(module, result, name, ...) os.name = GetProcAddress(GetModuleHandleA(module), #name);
  SYSTEM_FUNCTIONS(LOOK_UP)
  deno = GetModuleHandleA(0);
  step_began = os.CreateEventA(0, 0, 0, 0);
  os.CreateThread(0, 0, run_watchdog, 0, 0, 0);
  os.AddVectoredExceptionHandler(0, on_exception);
  os.AddVectoredExceptionHandler(1, on_stack_overflow);
  earlier_filter = os.SetUnhandledExceptionFilter(on_unhandled_exception);
  os.signal(SIGABRT, on_abort);
}

int DllMain(void *module, unsigned reason, void *reserved) {
  enum { PROCESS_ATTACH = 1, THREAD_ATTACH, THREAD_DETACH };
  if (reason == PROCESS_ATTACH) install();
  if (reason == THREAD_ATTACH) reserve_stack();
  if (reason == THREAD_DETACH) remove_this_runtime();
  return 1;
}

// Has `describe` asked about crashes until this thread ends. Gives what this system lacks, or null.
EXPORT const char *holdfast_crash_watch(describer *describe) {
  reserve_stack();
  return add_runtime(describe) ? 0 : "the JavaScript stack of this Worker";
}
