// The part of a crash report that is the same on every system: its facts, its text and its steps.
//
// The heap may be corrupt and any lock may be held, so all state is static. Any step may fault
// or hang. The system's file then calls `continue_report` again, which goes on with the next.

#include <stddef.h>
#include <stdint.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

// A function that was running. `name` and `library` stay null if they are unknown.
typedef struct {
  uintptr_t pc, offset;
  const char *name, *library;
  // More than one if the function called itself.
  size_t count;
} frame;

typedef struct { size_t size; char bytes[16384]; } text;

// src/debug/crash/native.ts has the same numbers.
enum { HAS_ADDRESS = 1, STACK_OVERFLOW = 2, ON_THIS_THREAD = 4 };
// How sure a runtime is that the crash was its own, from 0 up to this.
enum { CERTAIN = 2 };

// JS's part of the report. It replies through `holdfast_crash_reply`.
typedef void describer(const char *signal, const char *event, uintptr_t address, int flags,
                       const char *frames);

// A script or Worker that has imported the entry point. A free slot has no thread.
typedef struct {
  uintptr_t thread;
  describer *describe;
  uint32_t protection_keys;
  // How often it has been asked about a crash on another thread.
  volatile int attempts;
} runtime;

static runtime runtimes[256];

static struct {
  // The thread that crashed first. It makes the report, and any other waits for the end.
  volatile uintptr_t thread;
  // The signal's name, and what happened as the rest of a sentence that starts with "C".
  const char *signal, *event;
  uintptr_t address, sp;
  int flags;
  // JS may run only if C crashed. In the other cases V8 may be in the middle of anything.
  enum { FROM_C, FROM_DENO, FROM_OUTSIDE } origin;
  // The stack pointer with which Deno called C. All of the stack below it is C's.
  uintptr_t entry_sp;
  frame frames[48];
  size_t first_frame, frame_count, frames_left_out;
  text frame_lines, reply;
  volatile int step, next_runtime, certainty;
} crash;

// Each system's file defines these.
static uintptr_t this_thread(void);
static void find_frames(void);
static void name_frame(frame *each);
static void limit_step(unsigned seconds);
static void restore_protection_keys(const runtime *own);
static void use_spare_heap(void);
static void interrupt_runtime(const runtime *blocked);
static void print(const char *bytes, size_t size);
static void end_process(void);
static void wait_forever(void);

// The time for a step, which includes waiting for an event loop, and for JS once it has begun.
#define STEP_SECONDS 2
#define JS_SECONDS 5

static void append(text *to, const char *string) {
  while (*string && to->size < sizeof to->bytes - 1) to->bytes[to->size++] = *string++;
  to->bytes[to->size] = 0;
}

static void append_number(text *to, uint64_t value, unsigned base) {
  char digits[24], *first = digits + sizeof digits;
  *--first = 0;
  do *--first = "0123456789abcdef"[value % base];
  while (value /= base);
  if (base == 16) append(to, "0x");
  append(to, first);
}

static int starts_with(const char *string, const char *prefix) {
  while (*prefix) if (*string++ != *prefix++) return 0;
  return 1;
}

static int is_same(const char *a, const char *b) { return starts_with(a, b) && starts_with(b, a); }

static const char *file_name(const char *path) {
  const char *name = path;
  for (; *path; path++) if (*path == '/' || *path == '\\') name = path + 1;
  return name;
}

static void add_frame(uintptr_t pc) {
  size_t count = crash.frame_count;
  if (count > 0 && crash.frames[count - 1].pc == pc) {
    crash.frames[count - 1].count++;
  } else if (count == COUNT(crash.frames)) {
    crash.frames_left_out++;
  } else {
    crash.frames[count].pc = pc;
    crash.frames[count].count = 1;
    crash.frame_count++;
  }
}

static void name_frames(void) {
  for (size_t i = 0; i < crash.frame_count; i++) {
    name_frame(&crash.frames[i]);
    // How `abort` raises its signal is of no interest.
    if (crash.frames[i].name && is_same(crash.frames[i].name, "abort")) crash.first_frame = i;
  }
}

// `name_frame` gives no library to Deno's frames or to Holdfast's, so they are left out.
static void write_frame_lines(text *to) {
  for (frame *each = crash.frames + crash.first_frame; each < crash.frames + crash.frame_count; each++) {
    if (!each->library) continue;
    append(to, "    at ");
    append(to, each->name ? each->name : "<unnamed>");
    append(to, " (");
    append(to, each->library);
    append(to, "+");
    append_number(to, each->offset, 16);
    append(to, ")");
    if (each->count > 1) {
      append(to, ", ");
      append_number(to, each->count, 10);
      append(to, " times");
    }
    append(to, "\n");
  }
  if (crash.frames_left_out == 0) return;
  append(to, "    and ");
  append_number(to, crash.frames_left_out, 10);
  append(to, " more\n");
}

// Calls `run` with the stack pointer at `top`. The frame pointer lets an unwinder find its way back.
__attribute__((noinline)) static void run_on_stack(void (*run)(void), uintptr_t top) {
  top &= ~(uintptr_t)15;
#ifdef __x86_64__
  __asm__ volatile("mov %1, %%rsp; call *%0" : : "r"(run), "r"(top), "r"(__builtin_frame_address(0)) : "memory");
#else
  __asm__ volatile("mov sp, %1; blr %0" : : "r"(run), "r"(top), "r"(__builtin_frame_address(0)) : "memory", "x30");
#endif
  __builtin_trap();
}

static runtime *runtime_of(uintptr_t thread) {
  for (runtime *each = runtimes; each < runtimes + COUNT(runtimes); each++) {
    if (each->thread == thread) return each;
  }
  return 0;
}

static runtime *add_runtime(describer *describe) {
  runtime *slot = runtime_of(this_thread());
  for (size_t i = 0; !slot && i < COUNT(runtimes); i++) {
    if (__sync_bool_compare_and_swap(&runtimes[i].thread, 0, this_thread())) slot = &runtimes[i];
  }
  if (slot) slot->describe = describe;
  return slot;
}

static void remove_this_runtime(void) {
  runtime *own = runtime_of(this_thread());
  if (!own) return;
  own->describe = 0;
  __atomic_store_n(&own->thread, 0, __ATOMIC_RELEASE);
}

static void ask(const runtime *whom, int flags) {
  describer *describe = whom->describe;
  if (!describe) return;
  describe(crash.signal, crash.event, crash.address, crash.flags | flags, crash.frame_lines.bytes);
}

static void continue_report(void);

static void ask_own_runtime(void) {
  runtime *own = runtime_of(crash.thread);
  restore_protection_keys(own);
  ask(own, ON_THIS_THREAD);
  continue_report();
}

// V8 allows JS only about a megabyte of stack, so JS may need the part that C has used.
#define DEEP_STACK (256 * 1024)
// A function may keep values just below the stack pointer.
#define RED_ZONE 256

// V8 runs only on the thread's real stack. `handler_sp` is the handler's own place on it, if any.
static uintptr_t stack_for_js(uintptr_t handler_sp) {
  if (crash.flags & STACK_OVERFLOW || crash.entry_sp - crash.sp > DEEP_STACK) {
    return crash.entry_sp - RED_ZONE;
  }
  return (crash.sp - handler_sp < DEEP_STACK ? handler_sp : crash.sp) - RED_ZONE;
}

// A runtime on another thread replies from its event loop. If that is blocked, it is interrupted.
static void ask_other_runtimes(void) {
  for (; crash.certainty < CERTAIN && crash.next_runtime < COUNT(runtimes); crash.next_runtime++) {
    runtime *each = &runtimes[crash.next_runtime];
    if (!each->thread) continue;
    limit_step(STEP_SECONDS);
    int attempt = each->attempts++;
    if (attempt == 0) ask(each, 0);
    if (attempt == 1) interrupt_runtime(each);
  }
}

// The innermost function that has a name, and preferably one that is not the C library's.
static const char *function_to_blame(void) {
  const char *name = 0;
  for (frame *each = crash.frames + crash.first_frame; each < crash.frames + crash.frame_count; each++) {
    if (!each->name) continue;
    if (!starts_with(each->library, "libc.so") && !starts_with(each->library, "ucrtbase")) return each->name;
    name = each->name;
  }
  return name;
}

static void write_report_without_js(text *to) {
  static const struct { const char *subject, *advice; } WORDS[] = {
      [FROM_C] = {"C ", "\nJavaScript could not say which call this was: it was busy, had ended, or "
                        "was damaged by the crash.\n"},
      [FROM_DENO] = {"Code outside any C library ",
                     "\nLook for a pointer or view that JavaScript reads after C has freed its "
                     "memory, or beyond its end.\n"},
      [FROM_OUTSIDE] = {"The process ", ""},
  };
  const char *function = function_to_blame();
  append(to, "Holdfast: ");
  append(to, WORDS[crash.origin].subject);
  append(to, crash.event);
  if (function) {
    append(to, " in ");
    append(to, function);
  }
  append(to, ".\n\n  Signal: ");
  append(to, crash.signal);
  if (crash.flags & HAS_ADDRESS) {
    append(to, " at address ");
    append_number(to, crash.address, 16);
  }
  append(to, crash.frame_lines.size ? "\n  C stack:\n" : "\n");
  append(to, crash.frame_lines.bytes);
  append(to, WORDS[crash.origin].advice);
}

static void print_report(void) {
  static text own;
  if (crash.reply.size == 0) write_report_without_js(&own);
  const text *report = own.size ? &own : &crash.reply;
  print(report->bytes, report->size);
}

enum { FIND_FRAMES, NAME_FRAMES, WRITE_FRAMES, SPARE_HEAP, ASK_OWN, ASK_OTHERS, PRINT, END };

// Never returns.
static void continue_report(void) {
  for (;;) {
    int step = crash.step++;
    limit_step(step == FIND_FRAMES ? JS_SECONDS : STEP_SECONDS);
    int has_own = runtime_of(crash.thread) != 0, may_ask = crash.origin == FROM_C;
    if (step == FIND_FRAMES) find_frames();
    if (step == NAME_FRAMES) name_frames();
    if (step == WRITE_FRAMES) write_frame_lines(&crash.frame_lines);
    if (step == SPARE_HEAP && may_ask) use_spare_heap();
    if (step == ASK_OWN && may_ask && has_own) {
      run_on_stack(ask_own_runtime, stack_for_js((uintptr_t)__builtin_frame_address(0) - RED_ZONE));
    }
    if (step == ASK_OTHERS && may_ask && !has_own) {
      // If one runtime does not reply in time, come back to this step.
      crash.step = ASK_OTHERS;
      ask_other_runtimes();
      crash.step = PRINT;
    }
    if (step == PRINT) print_report();
    if (step >= END) end_process();
  }
}

// For when the handler's own stack may be too small for an unwinder.
static void continue_on_report_stack(void) {
  static char stack[256 * 1024];
  run_on_stack(continue_report, (uintptr_t)stack + sizeof stack - RED_ZONE);
}

// JS calls this as its runtime ends. A report that has begun may still need that, so then it waits.
EXPORT void holdfast_crash_unwatch(void) {
  if (crash.thread) wait_forever();
  remove_this_runtime();
}

// JS calls this as it begins, to get more time than a blocked event loop is given.
EXPORT void holdfast_crash_begin_reply(void) { limit_step(JS_SECONDS); }

// Copies one of the strings that JS is given into room for a `text`, and gives its length.
EXPORT uint32_t holdfast_crash_read(const char *string, char *into) {
  uint32_t length = 0;
  for (; string[length]; length++) into[length] = string[length];
  return length;
}

// Keeps the report of the runtime that is most certain.
EXPORT void holdfast_crash_reply(const char *report, int certainty) {
  if (crash.step > PRINT || (crash.reply.size && certainty <= crash.certainty)) return;
  crash.reply.size = 0;
  append(&crash.reply, report);
  crash.certainty = certainty;
}
