// Holdfast's own threads: the one behind each NativeThread, which runs a queue of
// calls, and the one that prints an error when its call is overdue.
//
// This links to nothing. src/platform/thunks/threads.ts fills in `holdfast_system`.

#include <stddef.h>
#include <stdint.h>

#define LOAD(place) __atomic_load_n(&(place), __ATOMIC_SEQ_CST)
#define STORE(place, value) __atomic_store_n(&(place), value, __ATOMIC_SEQ_CST)
#define ADD(place, value) __atomic_add_fetch(&(place), value, __ATOMIC_SEQ_CST)

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
int _fltused;
int DllMain(void *module, unsigned reason, void *reserved) { return 1; }
#else
#define EXPORT
#endif

// Room for any system's mutex, condition variable or thread attributes.
typedef struct { uint64_t words[16]; } opaque;

EXPORT struct {
  void *(*calloc)(size_t, size_t);
  void (*free)(void *);
  void *(*memcpy)(void *, const void *, size_t);
  int (*write)(int, const void *, size_t);
  void (*lock)(opaque *);
  void (*unlock)(opaque *);
  // Only Windows has the last two parameters.
  void (*wait)(opaque *condition, opaque *lock, uint32_t timeout, uint32_t flags);
  void (*wake_all)(opaque *);
  void (*yield)(void);
  void (*sleep)(uint32_t);
  void (*detach)(void *thread);
#ifdef _WIN32
  void *(*begin_thread)(void *, unsigned, void *(*)(void *), void *, unsigned, unsigned *);
#else
  int (*create)(void **, opaque *, void *(*)(void *), void *);
  int (*init_attributes)(opaque *);
  int (*set_stack_size)(opaque *, size_t);
  void (*destroy_attributes)(opaque *);
  void (*init_lock)(opaque *, void *);
  void (*destroy_lock)(opaque *);
  void (*init_condition)(opaque *, void *);
  void (*destroy_condition)(opaque *);
#endif
} holdfast_system;

#define os holdfast_system

#ifdef _WIN32

#define MILLISECOND 1
#define STACK_SIZE_IS_RESERVATION 0x10000
// Zeroed locks are ready to use.
#define POSIX_ONLY(...)

static int start_thread(void *(*run)(void *), void *argument, size_t stack_size) {
  void *thread = os.begin_thread(0, stack_size, run, argument, STACK_SIZE_IS_RESERVATION, 0);
  if (thread) os.detach(thread);
  return thread != 0;
}

#else

#define MILLISECOND 1000
#define POSIX_ONLY(...) __VA_ARGS__

static int start_thread(void *(*run)(void *), void *argument, size_t stack_size) {
  opaque attributes;
  void *thread;
  if (os.init_attributes(&attributes) != 0) return 0;
  int started = os.set_stack_size(&attributes, stack_size) == 0 &&
                os.create(&thread, &attributes, run, argument) == 0;
  os.destroy_attributes(&attributes);
  if (started) os.detach(thread);
  return started;
}

#endif

// Queues. A call's ticket is its number, from 1; JS has these as doubles.

#define FOREVER 0xffffffff
#define NEVER UINT64_MAX

// How often a thread looks for another call before it sleeps. It yields between
// looks, since JS may need the same processor.
#define LOOKS 64

typedef struct job {
  struct job *next;
  void (*thunk)(void *frame);
  _Alignas(16) char frame[];
} job;

typedef struct queue {
  // Only the JS thread uses these. `collected` is kept for its `next`.
  struct queue *next, **link;
  job *collected, *newest;
  opaque lock, has_work, has_finished;
  // The job before the first, until the thread has started.
  job *first;
  uint64_t finished;
  // The lowest ticket that anyone waits for.
  uint64_t awaited;
  int asleep, closed;
  // JS, the thread, and each wait.
  int references;
} queue;

static void release(queue *q) {
  if (ADD(q->references, -1) > 0) return;
  for (job *each = q->collected, *next; each; each = next) {
    next = each->next;
    os.free(each);
  }
  POSIX_ONLY(os.destroy_lock(&q->lock));
  POSIX_ONLY(os.destroy_condition(&q->has_work), os.destroy_condition(&q->has_finished));
  os.free(q);
}

// A sleeper announces itself and then looks again, all under the lock, so it misses nothing.
static void wake(queue *q, opaque *condition) {
  os.lock(&q->lock);
  os.unlock(&q->lock);
  os.wake_all(condition);
}

// Null once the queue is closed.
static job *job_after(queue *q, job *last) {
  for (int i = 0; i < LOOKS && !LOAD(last->next); i++) os.yield();
  if (!LOAD(last->next)) {
    os.lock(&q->lock);
    for (;;) {
      STORE(q->asleep, 1);
      if (LOAD(last->next) || LOAD(q->closed)) break;
      os.wait(&q->has_work, &q->lock, FOREVER, 0);
    }
    STORE(q->asleep, 0);
    os.unlock(&q->lock);
  }
  return LOAD(q->closed) ? 0 : LOAD(last->next);
}

static void finish(queue *q, uint64_t ticket) {
  STORE(q->finished, ticket);
  if (ticket < LOAD(q->awaited)) return;
  STORE(q->awaited, NEVER);
  wake(q, &q->has_finished);
}

static void *run_queue(void *argument) {
  queue *q = argument;
  uint64_t ticket = 0;
  for (job *each = q->first; (each = job_after(q, each));) {
    each->thunk(each->frame);
    finish(q, ++ticket);
  }
  finish(q, NEVER);
  release(q);
  return 0;
}

// Starts a thread, and adds its queue to `list` unless that is null. Null if it cannot.
EXPORT queue *holdfast_queue_open(queue **list, size_t stack_size) {
  queue *q = os.calloc(1, sizeof *q);
  if (!q) return 0;
  POSIX_ONLY(os.init_lock(&q->lock, 0));
  POSIX_ONLY(os.init_condition(&q->has_work, 0), os.init_condition(&q->has_finished, 0));
  q->first = q->collected = q->newest = os.calloc(1, sizeof(job));
  q->awaited = NEVER;
  q->references = 2;
  if (!q->first || !start_thread(run_queue, q, stack_size)) {
    q->references = 1;
    release(q);
    return 0;
  }
  if (!list) return q;
  q->link = list;
  if ((q->next = *list)) q->next->link = &q->next;
  return *list = q;
}

// Ends the thread after the call that it is in. No other call starts.
EXPORT void holdfast_queue_close(queue *q) {
  if (q->link && (*q->link = q->next)) q->next->link = q->link;
  STORE(q->closed, 1);
  wake(q, &q->has_work);
  release(q);
}

// For the sentinel, as a runtime ends.
EXPORT void holdfast_queue_close_all(queue **list) {
  while (*list) holdfast_queue_close(*list);
}

// Adds a call with a copy of `frame`. False if there is no memory.
EXPORT int holdfast_queue_submit(queue *q, const char *frame, void (*thunk)(void *)) {
  size_t size = FRAME_STACK + *(const uint32_t *)(frame + FRAME_STACK_SIZE);
  job *added = os.calloc(1, sizeof *added + size);
  if (!added) return 0;
  added->thunk = thunk;
  os.memcpy(added->frame, frame, size);
  STORE(q->newest->next, added);
  q->newest = added;
  if (LOAD(q->asleep) && __atomic_exchange_n(&q->asleep, 0, __ATOMIC_SEQ_CST)) wake(q, &q->has_work);
  return 1;
}

// Gives `frame` the results of the oldest call, which must have finished.
EXPORT void holdfast_queue_collect(queue *q, char *frame) {
  job *done = q->collected->next;
  os.free(q->collected);
  q->collected = done;
  *(int *)(frame + FRAME_ERRNO) = *(int *)(done->frame + FRAME_ERRNO);
  os.memcpy(frame + FRAME_RESULT_INTEGERS, done->frame + FRAME_RESULT_INTEGERS,
            FRAME_STACK - FRAME_RESULT_INTEGERS);
}

// The last ticket that has finished. Short of `wanted`, it first lets another thread run.
EXPORT double holdfast_queue_poll(queue *q, double wanted) {
  if (LOAD(q->finished) < (uint64_t)(int64_t)wanted) os.yield();
  return (int64_t)LOAD(q->finished);
}

// Comes before each wait, which may begin only after the queue has been closed.
EXPORT void holdfast_queue_retain(queue *q) { ADD(q->references, 1); }

// Returns when the call `wanted` has finished, or never will run.
EXPORT void holdfast_queue_wait(queue *q, double wanted) {
  uint64_t ticket = (int64_t)wanted;
  os.lock(&q->lock);
  while (LOAD(q->finished) < ticket) {
    if (ticket < LOAD(q->awaited)) STORE(q->awaited, ticket);
    if (LOAD(q->finished) < ticket) os.wait(&q->has_finished, &q->lock, FOREVER, 0);
  }
  os.unlock(&q->lock);
  release(q);
}

// Alarms: texts for standard error. One thread serves the process, while any is set.

#define TICK_MILLISECONDS 50
#define ALARM_STACK_SIZE (1 << 20)
#define STANDARD_ERROR 2

typedef struct alarm {
  struct alarm *next;
  uint32_t ticks_left, size;
  // JS, and the list or the thread that took it from there.
  int references;
  char text[];
} alarm;

static alarm *alarms;
static int alarms_locked, ticking;

static void lock_alarms(void) {
  while (__atomic_exchange_n(&alarms_locked, 1, __ATOMIC_SEQ_CST)) os.yield();
}

static void unlock_alarms(void) { STORE(alarms_locked, 0); }

static void release_alarm(alarm *a) {
  if (ADD(a->references, -1) == 0) os.free(a);
}

static void print(const char *text, size_t size) {
  for (int written; size > 0; text += written, size -= written) {
    if ((written = os.write(STANDARD_ERROR, text, size)) <= 0) return;
  }
}

static void *run_alarms(void *unused) {
  for (int more = 1; more;) {
    os.sleep(TICK_MILLISECONDS * MILLISECOND);
    alarm *due = 0;
    lock_alarms();
    for (alarm **link = &alarms, *a; (a = *link);) {
      if (a->ticks_left-- > 0) {
        link = &a->next;
      } else {
        *link = a->next;
        a->next = due;
        due = a;
      }
    }
    more = ticking = alarms != 0;
    unlock_alarms();
    for (alarm *next; due; due = next) {
      next = due->next;
      print(due->text, due->size);
      release_alarm(due);
    }
  }
  return 0;
}

// Prints a copy of `text` after a time, unless it is cancelled first. Null if there is no memory.
EXPORT alarm *holdfast_alarm_set(const char *text, uint32_t size, uint32_t milliseconds) {
  alarm *a = os.calloc(1, sizeof *a + size);
  if (!a) return 0;
  os.memcpy(a->text, text, a->size = size);
  a->ticks_left = milliseconds / TICK_MILLISECONDS;
  a->references = 2;
  lock_alarms();
  a->next = alarms;
  alarms = a;
  if (!ticking) ticking = start_thread(run_alarms, 0, ALARM_STACK_SIZE);
  unlock_alarms();
  return a;
}

// Must be called once for each alarm, whether or not it has been printed.
EXPORT void holdfast_alarm_cancel(alarm *a) {
  lock_alarms();
  alarm **link = &alarms;
  while (*link && *link != a) link = &(*link)->next;
  if (*link) {
    *link = a->next;
    release_alarm(a);
  }
  unlock_alarms();
  release_alarm(a);
}
