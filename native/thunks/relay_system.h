// What relay.c needs of each system and of Node-API. The functions are looked up by
// name, so that one image serves every version of the C library.

#include <stddef.h>
#include <stdint.h>

// Room for any system's mutex or condition variable. Zeroed, it is ready on Windows.
typedef struct { uint64_t words[8]; } opaque;

typedef struct { uintptr_t low; size_t size; } stack_bounds;

#ifdef _WIN32

#define EXPORT __declspec(dllexport)
int DllMain(void *module, unsigned reason, void *reserved) { return 1; }

__declspec(dllimport) void *GetModuleHandleA(const char *name);
__declspec(dllimport) void *GetProcAddress(void *module, const char *name);

// A null module is the program itself.
static void *look_up(const char *module, const char *name) {
  return GetProcAddress(GetModuleHandleA(module), name);
}

#define SYSTEM_FUNCTIONS(F)                                                                \
  F("ucrtbase", void *, calloc, size_t, size_t)                                            \
  F("ucrtbase", int, _write, int, const void *, unsigned)                                  \
  F("ucrtbase", void *, _beginthreadex, void *, unsigned, void *, void *, unsigned, void *) \
  F("kernel32", void, AcquireSRWLockExclusive, opaque *)                                   \
  F("kernel32", void, ReleaseSRWLockExclusive, opaque *)                                   \
  F("kernel32", int, SleepConditionVariableSRW, opaque *, opaque *, uint32_t, uint32_t)    \
  F("kernel32", void, WakeConditionVariable, opaque *)                                     \
  F("kernel32", void, Sleep, uint32_t)                                                     \
  F("kernel32", int, CloseHandle, void *)                                                  \
  F("kernel32", uint32_t, GetCurrentThreadId, void)                                        \
  F("kernel32", void *, OpenThread, uint32_t, int, uint32_t)                               \
  F("kernel32", int, GetThreadTimes, void *, uint64_t *, uint64_t *, uint64_t *, uint64_t *) \
  F("kernel32", void, GetCurrentThreadStackLimits, uintptr_t *, uintptr_t *)               \
  F("kernel32", uint32_t, FlsAlloc, void (*)(void *))                                      \
  F("kernel32", int, FlsSetValue, uint32_t, void *)                                        \
  F("ntdll", char, RtlDllShutdownInProgress, void)

#else

#define EXPORT

void *dlopen(const char *path, int mode);
void *dlsym(void *library, const char *name);

#define RTLD_LAZY 1

static void *look_up(const char *unused, const char *name) {
  return dlsym(dlopen(0, RTLD_LAZY), name);
}

typedef struct { long seconds, nanoseconds; } timespec;

#ifdef __APPLE__
#define PTHREAD_CANCEL_DISABLE 0
#define OWN_FUNCTIONS(F)                         \
  F(0, uint32_t, pthread_mach_thread_np, void *) \
  F(0, uintptr_t, pthread_get_stackaddr_np, void *) \
  F(0, size_t, pthread_get_stacksize_np, void *) \
  F(0, int, thread_info, uint32_t, int, int *, uint32_t *)
#else
#define PTHREAD_CANCEL_DISABLE 1
#define OWN_FUNCTIONS(F)                                 \
  F(0, int, pthread_getcpuclockid, void *, int *)        \
  F(0, int, pthread_getattr_np, void *, opaque *)        \
  F(0, int, pthread_attr_getstack, opaque *, uintptr_t *, size_t *) \
  F(0, int, pthread_attr_destroy, opaque *)              \
  F(0, int, getpid, void)                                \
  F(0, int, getrlimit, int, uint64_t *)                  \
  F(0, uintptr_t, getauxval, unsigned long)              \
  F(0, int, snprintf, char *, size_t, const char *, ...) \
  F(0, int, atoi, const char *)                          \
  F(0, int, open, const char *, int, ...)                \
  F(0, long, read, int, void *, size_t)                  \
  F(0, int, close, int)
#endif

#define SYSTEM_FUNCTIONS(F)                                               \
  F(0, void *, calloc, size_t, size_t)                                    \
  F(0, long, write, int, const void *, size_t)                            \
  F(0, int, usleep, uint32_t)                                             \
  F(0, int, clock_gettime, int, timespec *)                               \
  F(0, int, __cxa_atexit, void (*)(void *), void *, void *)               \
  F(0, void *, pthread_self, void)                                        \
  F(0, int, pthread_create, void **, void *, void *(*)(void *), void *)   \
  F(0, int, pthread_detach, void *)                                       \
  F(0, int, pthread_setcancelstate, int, int *)                           \
  F(0, int, pthread_mutex_init, opaque *, void *)                         \
  F(0, int, pthread_mutex_lock, opaque *)                                 \
  F(0, int, pthread_mutex_unlock, opaque *)                               \
  F(0, int, pthread_cond_init, opaque *, void *)                          \
  F(0, int, pthread_cond_destroy, opaque *)                               \
  F(0, int, pthread_cond_signal, opaque *)                                \
  F(0, int, pthread_cond_timedwait, opaque *, opaque *, const timespec *) \
  OWN_FUNCTIONS(F)

#endif

#define NODE_API_FUNCTIONS(F)                                                                  \
  F(0, int, napi_create_string_utf8, void *env, const char *text, size_t size, void **result)  \
  F(0, int, napi_create_threadsafe_function, void *env, void *js_function, void *resource,     \
    void *name, size_t queue_limit, size_t threads, void *finalizer_data, void *finalizer,     \
    void *context, void (*run)(void *, void *, void *, void *), void **result)                 \
  F(0, int, napi_unref_threadsafe_function, void *env, void *function)                         \
  F(0, int, napi_call_threadsafe_function, void *function, void *data, int blocking)           \
  F(0, int, napi_add_env_cleanup_hook, void *env, void (*hook)(void *), void *argument)

#define DECLARE(module, result, name, ...) result (*name)(__VA_ARGS__);
static struct { SYSTEM_FUNCTIONS(DECLARE) NODE_API_FUNCTIONS(DECLARE) } os;

// Every runtime does this, and writes the same addresses.
static void look_up_functions(void) {
#define LOOK_UP(module, result, name, ...) os.name = look_up(module, #name);
  SYSTEM_FUNCTIONS(LOOK_UP) NODE_API_FUNCTIONS(LOOK_UP)
}

#define STANDARD_ERROR 2

#ifdef _WIN32

#define THREAD_QUERY_LIMITED_INFORMATION 0x800
#define POSIX_ONLY(...)

static void lock(opaque *mutex) { os.AcquireSRWLockExclusive(mutex); }
static void unlock(opaque *mutex) { os.ReleaseSRWLockExclusive(mutex); }
static void notify(opaque *condition) { os.WakeConditionVariable(condition); }
static void sleep_milliseconds(uint32_t count) { os.Sleep(count); }
static void print(const char *text, size_t size) { os._write(STANDARD_ERROR, text, size); }

// Whether the time passed with no notification.
static int wait_at_most(uint32_t milliseconds, opaque *condition, opaque *mutex) {
  return !os.SleepConditionVariableSRW(condition, mutex, milliseconds, 0);
}

static int start_thread(void *(*run)(void *), void *argument) {
  void *thread = os._beginthreadex(0, 0, run, argument, 0, 0);
  return thread && os.CloseHandle(thread);
}

// Windows kills the other threads, whatever locks they hold, before it runs exit handlers.
static int are_other_threads_killed(void) { return os.RtlDllShutdownInProgress(); }

// A fiber-local value's destructor runs before any DLL is told of the exit.
static void run_first_at_exit(void (*handler)(void *)) {
  static uint32_t index_plus_one;
  if (!index_plus_one) index_plus_one = os.FlsAlloc(handler) + 1;
  os.FlsSetValue(index_plus_one - 1, handler);
}

// The calling thread's stack.
static stack_bounds find_stack(void) {
  uintptr_t low, high;
  os.GetCurrentThreadStackLimits(&low, &high);
  return (stack_bounds){low, high - low};
}

// What `microseconds_used` knows the calling thread by.
static int64_t thread_clock(void) { return os.GetCurrentThreadId(); }

static int64_t microseconds_used(int64_t clock) {
  uint64_t created, ended, kernel = 0, user = 0;
  void *thread = os.OpenThread(THREAD_QUERY_LIMITED_INFORMATION, 0, clock);
  os.GetThreadTimes(thread, &created, &ended, &kernel, &user);
  os.CloseHandle(thread);
  return (kernel + user) / 10;
}

#else

#define CLOCK_REALTIME 0
#define POSIX_ONLY(...) __VA_ARGS__

static void lock(opaque *mutex) { os.pthread_mutex_lock(mutex); }
static void unlock(opaque *mutex) { os.pthread_mutex_unlock(mutex); }
static void notify(opaque *condition) { os.pthread_cond_signal(condition); }
static void sleep_milliseconds(uint32_t count) { os.usleep(1000 * count); }
static void print(const char *text, size_t size) { os.write(STANDARD_ERROR, text, size); }

static int wait_at_most(uint32_t milliseconds, opaque *condition, opaque *mutex) {
  timespec deadline;
  os.clock_gettime(CLOCK_REALTIME, &deadline);
  deadline.nanoseconds += 1000000L * milliseconds;
  deadline.seconds += deadline.nanoseconds / 1000000000;
  deadline.nanoseconds %= 1000000000;
  return os.pthread_cond_timedwait(condition, mutex, &deadline) != 0;
}

static int start_thread(void *(*run)(void *), void *argument) {
  void *thread;
  return os.pthread_create(&thread, 0, run, argument) == 0 && os.pthread_detach(thread) == 0;
}

static int are_other_threads_killed(void) { return 0; }

// Exit handlers run newest first, and before the libraries' destructors.
static void run_first_at_exit(void (*handler)(void *)) { os.__cxa_atexit(handler, 0, 0); }

#ifdef __APPLE__

#define THREAD_BASIC_INFO 3
#define THREAD_BASIC_INFO_COUNT 10

static stack_bounds find_stack(void) {
  size_t size = os.pthread_get_stacksize_np(os.pthread_self());
  return (stack_bounds){os.pthread_get_stackaddr_np(os.pthread_self()) - size, size};
}

static int64_t thread_clock(void) { return os.pthread_mach_thread_np(os.pthread_self()); }

static int64_t microseconds_used(int64_t clock) {
  // It begins with the user time and the system time, each as seconds and microseconds.
  int info[THREAD_BASIC_INFO_COUNT];
  uint32_t count = THREAD_BASIC_INFO_COUNT;
  if (os.thread_info(clock, THREAD_BASIC_INFO, info, &count) != 0) return 0;
  return ((int64_t)info[0] + info[2]) * 1000000 + info[1] + info[3];
}

#else

static int64_t thread_clock(void) {
  int clock = 0;
  os.pthread_getcpuclockid(os.pthread_self(), &clock);
  return clock;
}

// Linux makes the number of a thread's clock from the thread's id.
static int thread_id(int64_t clock) { return ~(int)clock >> 3; }

#define RLIMIT_STACK 3
#define AT_RANDOM 25
// A stack that has no limit is taken to have this one.
#define LARGEST_STACK ((uint64_t)1 << 32)

// Gives all of memory if the system does not tell.
static stack_bounds find_stack(void) {
  stack_bounds stack = {0, SIZE_MAX};
  // Of the first thread's stack, musl reports only what is in use, and glibc is slow to report.
  if (thread_id(thread_clock()) == os.getpid()) {
    // The kernel puts these random bytes above the first frame.
    uintptr_t top = os.getauxval(AT_RANDOM);
    uint64_t limits[2];
    if (os.getrlimit(RLIMIT_STACK, limits) != 0) return stack;
    size_t size = limits[0] < LARGEST_STACK ? limits[0] : LARGEST_STACK;
    if (top - (uintptr_t)limits < size) return (stack_bounds){top - size, size};
    return stack;
  }
  opaque attributes;
  if (os.pthread_getattr_np(os.pthread_self(), &attributes) != 0) return stack;
  os.pthread_attr_getstack(&attributes, &stack.low, &stack.size);
  os.pthread_attr_destroy(&attributes);
  return stack;
}

static int64_t microseconds_used(int64_t clock) {
  timespec used;
  if (os.clock_gettime(clock, &used) != 0) return 0;
  return used.seconds * 1000000 + used.nanoseconds / 1000;
}

#endif
#endif

#ifdef __linux__

#ifdef __x86_64__
enum { NANOSLEEP = 35, CLOCK_NANOSLEEP = 230 };
#else
enum { NANOSLEEP = 101, CLOCK_NANOSLEEP = 115 };
#endif
#define O_RDONLY_CLOEXEC 0x80000

// Whether the thread is in `sleep` or the like, which ends by itself.
static int is_in_sleep(int64_t clock) {
  char text[48];
  os.snprintf(text, sizeof text, "/proc/self/task/%d/syscall", thread_id(clock));
  int file = os.open(text, O_RDONLY_CLOEXEC);
  if (file < 0) return 0;
  long size = os.read(file, text, sizeof text - 1);
  os.close(file);
  text[size < 0 ? 0 : size] = 0;
  int call = os.atoi(text);
  return call == NANOSLEEP || call == CLOCK_NANOSLEEP;
}

#else

static int is_in_sleep(int64_t clock) { return 0; }

#endif
