// The signal handler of `@holdfast/ffi/debug` on Linux. It decides whether a signal is a crash,
// has report.h report it, and ends the process by the same signal.

#include "linux_system.h"
#include "report.h"
#include "linux_frames.h"
#include "linux_heap.h"
#include "linux_threads.h"

static const struct { int number; const char *name, *event; } SIGNALS[] = {
    {SIGSEGV, "SIGSEGV", "used an invalid address"},
    {SIGBUS, "SIGBUS", "used memory that is misaligned or no longer backed by its file"},
    {SIGILL, "SIGILL", "ran an illegal instruction"},
    {SIGFPE, "SIGFPE", "made an arithmetic error"},
    {SIGABRT, "SIGABRT", "aborted"},
#ifdef __aarch64__
    // `__builtin_trap` gives this here, where on x86-64 it gives SIGILL.
    {SIGTRAP, "SIGTRAP", "ran a trap instruction"},
#endif
};

static signal_action earlier_actions[SIGALRM];
static int crash_signal, installing_process;

static uintptr_t this_thread(void) { return os.pthread_self(); }

static void wait_forever(void) {
  for (;;) os.pause();
}

static void limit_step(unsigned seconds) { os.alarm(seconds); }

static void print(const char *bytes, size_t size) {
  for (long written; size > 0; bytes += written, size -= written) {
    if ((written = os.write(STANDARD_ERROR, bytes, size)) <= 0) return;
  }
}

static void handle(int number, signal_handler *handler, signal_action *earlier) {
  signal_action action = {handler, .flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART};
  // `on_interruption` must see where the thread was, and not one of these handlers.
  action.mask.words[0] = 1 << (SIGVTALRM - 1);
  os.sigaction(number, &action, earlier);
}

static void unblock(int number) {
  os.pthread_sigmask(SIG_UNBLOCK, &(signal_set){{(uint64_t)1 << (number - 1)}}, 0);
}

static void end_by(int number) {
  handle(number, 0, 0);
  unblock(number);
  os.raise(number);
}

static void end_process(void) { end_by(crash_signal); }

#ifdef __x86_64__

static int has_protection_keys(void) {
  uint32_t leaf = 7, unused, features = 0;
  __asm__("cpuid" : "+a"(leaf), "=b"(unused), "+c"(features) : : "edx");
  return features >> 4 & 1;
}

static void save_protection_keys(runtime *own) {
  if (has_protection_keys()) __asm__ volatile("rdpkru" : "=a"(own->protection_keys) : "c"(0) : "edx");
}

// Linux resets the memory protection keys for a handler, and V8's code would fault without its own.
static void restore_protection_keys(const runtime *own) {
  if (has_protection_keys()) __asm__ volatile("wrpkru" : : "a"(own->protection_keys), "c"(0), "d"(0) : "memory");
}

#else

static void save_protection_keys(runtime *own) {}
static void restore_protection_keys(const runtime *own) {}

#endif

static volatile int is_interruption_over;

// A thread that is in a library has left V8 as it does for a call, so JS can run as a callback does.
static void on_interruption(int number, signal_info *info, signal_context *context) {
  runtime *own = runtime_of(this_thread());
  if (own && !is_in_deno(context->pc) && library_at(context->pc)) {
    restore_protection_keys(own);
    ask(own, 0);
  }
  is_interruption_over = 1;
  wait_forever();
}

static void interrupt_runtime(const runtime *blocked) {
  // This one runs on the thread's real stack, as V8 needs.
  os.sigaction(SIGVTALRM, &(signal_action){on_interruption, .flags = SA_SIGINFO}, 0);
  is_interruption_over = 0;
  if (os.pthread_kill(blocked->thread, SIGVTALRM) != 0) return;
  while (!is_interruption_over) os.usleep(1000);
}

// Once a report has begun, this handles every fault, the step's time limit, and `exit`.
static void interrupt_report(int number, signal_info *info, signal_context *context) {
  if (this_thread() == crash.thread) continue_on_report_stack();
  if (number == SIGALRM) os.pthread_kill(crash.thread, SIGALRM);
  else wait_forever();
}

static void delay_exit(void *unused) {
  if (crash.thread && installing_process == os.getpid()) interrupt_report(0, 0, 0);
}

static signal_handler *current_handler(int number) {
  signal_action action;
  os.sigaction(number, 0, &action);
  return action.handler;
}

// Offers the signal to the handler that was there first, such as the JVM's or WebAssembly's.
static int is_handled_earlier(int number, signal_info *info, signal_context *context) {
  signal_handler *earlier = earlier_actions[number].handler;
  if (number == SIGABRT || (uintptr_t)earlier <= SIG_IGN) return 0;
  // Deno handles faults only in code that it has generated. The JVM also handles bad addresses in
  // other libraries, but it would turn any other fault of theirs into an abort.
  if (is_in_deno((uintptr_t)earlier) || (number != SIGSEGV && number != SIGBUS)) {
    uintptr_t library = library_at(context->pc);
    if (library && (is_in_deno(context->pc) || library != library_at((uintptr_t)earlier))) return 0;
  }
  // A handler declines a fault by removing itself, so that the fault comes again and is fatal.
  signal_handler *before = current_handler(number);
  earlier(number, info, context);
  return current_handler(number) == before;
}

static void on_signal(int number, signal_info *info, signal_context *context) {
  if (is_handled_earlier(number, info, context)) return;
  // The child of a `fork` has none of Deno's other threads, and its parent may expect the crash.
  if (os.getpid() != installing_process) return end_by(number);
  if (!__sync_bool_compare_and_swap(&crash.thread, 0, this_thread())) interrupt_report(number, 0, 0);
  crash_signal = number;
  crash_context = context;
  crash.sp = crash.entry_sp = context->sp;
  for (size_t i = 0; i < COUNT(SIGNALS); i++) {
    handle(SIGNALS[i].number, interrupt_report, 0);
    unblock(SIGNALS[i].number);
    if (SIGNALS[i].number != number) continue;
    crash.signal = SIGNALS[i].name;
    crash.event = SIGNALS[i].event;
  }
  // V8 raises SIGTRAP when one of its own checks fails.
  handle(SIGTRAP, interrupt_report, 0);
  handle(SIGALRM, interrupt_report, 0);
  unblock(SIGALRM);
  if (info->code <= 0 && info->sender != installing_process) {
    crash.origin = FROM_OUTSIDE;
    crash.event = "got a signal from another process";
  } else if (info->code > 0 && info->code != SI_KERNEL && (number == SIGSEGV || number == SIGBUS)) {
    crash.flags = HAS_ADDRESS;
    crash.address = info->address;
  }
  continue_on_report_stack();
}

static int wraps_threads;

// The loader runs this once, however many Workers load the library.
__attribute__((constructor)) static void install(void) {
  look_up_functions();
  installing_process = os.getpid();
  os.dl_iterate_phdr(find_deno, 0);
  os.pthread_key_create(&stack_key, end_thread);
  os.__cxa_atexit(delay_exit, 0, 0);
  wraps_threads = wrap_new_threads();
  for (size_t i = 0; i < COUNT(SIGNALS); i++) {
    int number = SIGNALS[i].number;
    // Read first: another thread may get the signal as soon as the handler is set.
    os.sigaction(number, 0, &earlier_actions[number]);
    handle(number, on_signal, 0);
  }
}

// Has `describe` asked about crashes until this thread ends. Gives what this system lacks, or null.
EXPORT const char *holdfast_crash_watch(describer *describe) {
  void *stack = os.pthread_getspecific(stack_key);
  if (!stack && (stack = map_stack())) use_stack(stack);
  runtime *own = stack ? add_runtime(describe) : 0;
  if (!own) return "the JavaScript stack of this Worker";
  save_protection_keys(own);
  return wraps_threads ? 0 : "a stack overflow on a thread that C starts";
}
