// Holdfast's own threads: the one behind each NativeThread, which runs a queue of
// calls, and the one that prints an error when its call is overdue.
//
// This links to nothing. src/platform/thunks/threads.ts fills in `holdfast_system`.

#include <stddef.h>
#include <stdint.h>

#define LOAD(place) __atomic_load_n(&(place), __ATOMIC_SEQ_CST)
#define STORE(place, value) __atomic_store_n(&(place), value, __ATOMIC_SEQ_CST)
#define EXCHANGE(place, value) __atomic_exchange_n(&(place), value, __ATOMIC_SEQ_CST)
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
  void (*read_counter)(uint64_t *);
  void (*read_frequency)(uint64_t *);
#else
  int (*create)(void **, opaque *, void *(*)(void *), void *);
  int (*init_attributes)(opaque *);
  int (*set_stack_size)(opaque *, size_t);
  void (*destroy_attributes)(opaque *);
  void (*init_lock)(opaque *, void *);
  void (*destroy_lock)(opaque *);
  void (*init_condition)(opaque *, void *);
  void (*destroy_condition)(opaque *);
  void (*read_clock)(int clock, int64_t seconds_and_nanoseconds[2]);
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

static int64_t microseconds(void) {
  uint64_t count, frequency;
  os.read_counter(&count);
  os.read_frequency(&frequency);
  return count / frequency * 1000000 + count % frequency * 1000000 / frequency;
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

#ifdef __APPLE__
#define CLOCK_MONOTONIC 6
#else
#define CLOCK_MONOTONIC 1
#endif

static int64_t microseconds(void) {
  int64_t time[2];
  os.read_clock(CLOCK_MONOTONIC, time);
  return time[0] * 1000000 + time[1] / 1000;
}

#endif

// A clock that a test's fake timers cannot replace.
EXPORT double holdfast_microseconds(void) { return microseconds(); }

#define FOREVER 0xffffffff

// A sleeper tests its condition while it has the lock. Taking the lock here therefore
// means that it has either seen the change, or is asleep and will be woken.
static void wake(opaque *lock, opaque *condition) {
  os.lock(lock);
  os.unlock(lock);
  os.wake_all(condition);
}

// Groups. A group is all the queues of one runtime, which is a script or a Worker.

typedef struct group {
  // Only the JS thread uses these two.
  struct queue *queues;
  struct hold *open_hold;
  opaque lock, has_news;
  // `news` means that a call which JS waits for has finished.
  int news, ended;
  // Set from just before JS starts a wait until Deno has taken it.
  int is_starting;
  // One for the runtime, and one for each thread and wait.
  int references;
} group;

static void release_group(group *g) {
  if (ADD(g->references, -1) > 0) return;
  POSIX_ONLY(os.destroy_lock(&g->lock), os.destroy_condition(&g->has_news));
  os.free(g);
}

// Makes a group, and also stores it in `place` unless that is null. Null if there is no memory.
EXPORT group *holdfast_group_open(group **place) {
  group *g = os.calloc(1, sizeof *g);
  if (!g) return 0;
  POSIX_ONLY(os.init_lock(&g->lock, 0), os.init_condition(&g->has_news, 0));
  g->references = 1;
  if (place) *place = g;
  return g;
}

// JS calls this before each wait, because Deno may start the wait after the runtime has ended.
EXPORT void holdfast_group_prepare_wait(group *g) {
  ADD(g->references, 1);
  STORE(g->is_starting, 1);
}

// Lets the wait return. Deno settles a call that is over by the time that it has been started
// without turning the event loop, so timers would starve.
EXPORT void holdfast_group_started(group *g) {
  STORE(g->is_starting, 0);
  if (LOAD(g->news)) wake(&g->lock, &g->has_news);
}

// Returns when there is news, or when the runtime has ended.
EXPORT void holdfast_group_wait(group *g) {
  os.lock(&g->lock);
  while ((LOAD(g->is_starting) || !LOAD(g->news)) && !LOAD(g->ended)) {
    os.wait(&g->has_news, &g->lock, FOREVER, 0);
  }
  STORE(g->news, 0);
  os.unlock(&g->lock);
  release_group(g);
}

// Makes the current wait return, or else the next one.
static void notify(group *g) {
  STORE(g->news, 1);
  wake(&g->lock, &g->has_news);
}

// Holds. A hold is a nonblocking call that sleeps until its jobs are over. Deno keeps
// the buffers that it was given until it returns.

typedef struct hold {
  opaque lock, has_ended;
  // One for each job, and one while JS is still adding jobs.
  int users, ended;
} hold;

typedef struct job {
  struct job *next;
  void (*thunk)(void *frame);
  // Null if it has none, and OVER once it has finished or been dropped.
  hold *hold;
  _Alignas(16) char frame[];
} job;

#define OVER ((hold *)1)

static void leave_hold(hold *h) {
  if (!h || ADD(h->users, -1) > 0) return;
  // The sleeper frees the hold, so wake it before giving up the lock.
  os.lock(&h->lock);
  h->ended = 1;
  os.wake_all(&h->has_ended);
  os.unlock(&h->lock);
}

static void end_job(job *j) { leave_hold(EXCHANGE(j->hold, OVER)); }

// Says that the open hold has all its jobs.
EXPORT void holdfast_hold_seal(group *g) {
  leave_hold(g->open_hold);
  g->open_hold = 0;
}

// Makes the group's open hold, which new jobs join. Null if there is no memory.
EXPORT hold *holdfast_hold_open(group *g) {
  hold *h = os.calloc(1, sizeof *h);
  if (!h) return 0;
  POSIX_ONLY(os.init_lock(&h->lock, 0), os.init_condition(&h->has_ended, 0));
  h->users = 1;
  holdfast_hold_seal(g);
  return g->open_hold = h;
}

// Moves the job at `address` into the open hold, unless the job is over.
EXPORT void holdfast_hold_take(group *g, double address) {
  job *j = (job *)(int64_t)address;
  hold *old = LOAD(j->hold);
  ADD(g->open_hold->users, 1);
  int moved = old != OVER && __atomic_compare_exchange_n(&j->hold, &old, g->open_hold, 0,
                                                         __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
  leave_hold(moved ? old : g->open_hold);
}

// Returns when the hold has been sealed and has no jobs left, and frees it.
EXPORT void holdfast_hold_wait(hold *h) {
  os.lock(&h->lock);
  while (!h->ended) os.wait(&h->has_ended, &h->lock, FOREVER, 0);
  os.unlock(&h->lock);
  POSIX_ONLY(os.destroy_lock(&h->lock), os.destroy_condition(&h->has_ended));
  os.free(h);
}

// Queues. Each has one thread. A call's ticket is its number in the queue, counted
// from 1. JS passes tickets as doubles.

#define NEVER UINT64_MAX

// How often a thread checks for another call before it sleeps. It yields between
// checks, since JS may need the same processor.
#define SPINS 64

typedef struct queue {
  // Only the JS thread uses these. The last job that was collected stays allocated,
  // because the thread may still read its `next`.
  struct queue *next, **link;
  job *collected, *newest;
  group *group;
  opaque lock, has_work;
  // An empty job that comes before the first call. The thread starts from it.
  job *first;
  // The last ticket that has finished, and the one that JS wants news of.
  uint64_t finished, awaited;
  int asleep, closed;
  // One for JS, and one for the thread.
  int references;
} queue;

static void release_queue(queue *q) {
  if (ADD(q->references, -1) > 0) return;
  for (job *each = q->collected, *next; each; each = next) {
    next = each->next;
    os.free(each);
  }
  POSIX_ONLY(os.destroy_lock(&q->lock), os.destroy_condition(&q->has_work));
  os.free(q);
}

// Waits for the job that follows `last`. Null once the queue is closed.
static job *job_after(queue *q, job *last) {
  for (int i = 0; i < SPINS && !LOAD(last->next); i++) os.yield();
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
  notify(q->group);
}

static void *run_queue(void *argument) {
  queue *q = argument;
  uint64_t ticket = 0;
  job *last = q->first;
  for (job *each; (each = job_after(q, last)); last = each) {
    each->thunk(each->frame);
    end_job(each);
    finish(q, ++ticket);
  }
  // If the runtime has ended, there may be jobs that will never run.
  while ((last = LOAD(last->next))) end_job(last);
  release_group(q->group);
  release_queue(q);
  return 0;
}

// Starts a thread, and adds its queue to the group. Null if the system refuses.
EXPORT queue *holdfast_queue_open(group *g, size_t stack_size) {
  queue *q = os.calloc(1, sizeof *q);
  if (!q) return 0;
  POSIX_ONLY(os.init_lock(&q->lock, 0), os.init_condition(&q->has_work, 0));
  q->first = q->collected = q->newest = os.calloc(1, sizeof(job));
  q->awaited = NEVER;
  q->references = 2;
  q->group = g;
  ADD(g->references, 1);
  if (!q->first || !start_thread(run_queue, q, stack_size)) {
    release_group(g);
    q->references = 1;
    release_queue(q);
    return 0;
  }
  q->link = &g->queues;
  if ((q->next = g->queues)) q->next->link = &q->next;
  return g->queues = q;
}

// Ends the thread after the call that it is in. No other call starts.
EXPORT void holdfast_queue_close(queue *q) {
  if ((*q->link = q->next)) q->next->link = q->link;
  STORE(q->closed, 1);
  wake(&q->lock, &q->has_work);
  release_queue(q);
}

// The sentinel calls this as a runtime ends. It must not wait for the threads, because
// the sentinel's destructor has the loader's lock.
EXPORT void holdfast_group_end(group **place) {
  group *g = *place;
  *place = 0;
  while (g->queues) holdfast_queue_close(g->queues);
  STORE(g->ended, 1);
  wake(&g->lock, &g->has_news);
  holdfast_hold_seal(g);
  release_group(g);
}

// Adds a job with a copy of `frame`, and gives its address, or 0 if there is no memory.
// It joins the open hold here, because a Worker can end before JS's next step.
EXPORT double holdfast_queue_submit(queue *q, const char *frame, void (*thunk)(void *)) {
  size_t size = FRAME_STACK + *(const uint32_t *)(frame + FRAME_STACK_SIZE);
  job *added = os.calloc(1, sizeof *added + size);
  if (!added) return 0;
  added->thunk = thunk;
  os.memcpy(added->frame, frame, size);
  if ((added->hold = q->group->open_hold)) ADD(added->hold->users, 1);
  STORE(q->newest->next, added);
  q->newest = added;
  if (LOAD(q->asleep) && EXCHANGE(q->asleep, 0)) wake(&q->lock, &q->has_work);
  return (int64_t)added;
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

// Gives the last ticket that has finished. First it spins until that is `wanted`, or
// until the clock has reached `deadline`.
EXPORT double holdfast_queue_poll(queue *q, double wanted, double deadline) {
  while ((int64_t)LOAD(q->finished) < (int64_t)wanted) {
    os.yield();
    if (microseconds() >= (int64_t)deadline) break;
  }
  return (int64_t)LOAD(q->finished);
}

// Asks for news when the call `wanted` finishes, or now if it has finished.
EXPORT void holdfast_queue_watch(queue *q, double wanted) {
  uint64_t ticket = (int64_t)wanted;
  STORE(q->awaited, ticket);
  if (LOAD(q->finished) < ticket) return;
  STORE(q->awaited, NEVER);
  notify(q->group);
}

// Alarms. An alarm prints a text on standard error after a delay. One thread serves
// the whole process, and runs only while an alarm is set.

#define TICK_MILLISECONDS 50
#define ALARM_STACK_SIZE (1 << 20)
#define STANDARD_ERROR 2

typedef struct alarm {
  struct alarm *next;
  uint32_t ticks_left, size;
  // One for JS, and one for the list or for the thread that is printing it.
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
