// Carries callbacks from other threads to the JS thread, and stops as its runtime ends.
//
// A thread that calls one of Deno's callbacks waits inside Deno, where nothing can wake it
// once the script has ended. So threads wait here instead, in the queue of the runtime's
// relay. A relay is never freed, because C may call a stub at any time.
//
// The event loop is woken through Node-API, which does not wait. Deno takes milliseconds to
// load that, so JS puts it off until a thread calls. Until then a short-lived thread of
// ours, the messenger, calls one of Deno's callbacks.

#include "relay_system.h"

#define FIELD(type, base, offset) (*(type volatile *)((char *)(base) + (offset)))

// One call of a stub. It lies on the stack of the thread that waits for it.
typedef struct request {
  struct request *next;
  char *frame;
  int id, answered;
  opaque has_answer;
} request;

typedef struct relay {
  // What the stubs and JS read; see MAILBOX in src/platform/thunks/frame.ts.
  _Alignas(8) char mailbox[MAILBOX_SIZE];
  struct relay *older;
  void *js_thread;
  int64_t js_clock;
  void (*deno_callback)(void);
  // A byte of JS's, which is set when a callback is refused because of its stack.
  char *refused;

  // The lock guards all that follows, and the mailbox's count of waiting requests.
  opaque lock;
  request *first, **end, *running;
  void *node_api_function;
  int wake_is_pending, messengers, closed;
  // How many requests JS has begun, and whether a stall since the last has been reported.
  uint64_t progress;
  int warned;
} relay;

#define WAITING(r) FIELD(int, r, MAILBOX_WAITING)

// The stubs that no runtime has taken yet; see src/platform/thunks/stubs.ts.
EXPORT uint64_t holdfast_free_stubs;

static relay *newest;
static void *(*this_thread)(void);

static void answer(request *call) {
  call->answered = 1;
  notify(&call->has_answer);
}

static request *take_out(relay *r, request **link) {
  request *call = *link;
  if (!(*link = call->next)) r->end = link;
  WAITING(r)--;
  return call;
}

// The JS thread's side.

// Runs the callbacks that are waiting now. Later ones wait for the event loop's next turn.
EXPORT void holdfast_relay_serve(relay *r) {
  lock(&r->lock);
  r->wake_is_pending = 0;
  for (int left = WAITING(r); left > 0 && r->first; left--) {
    request *call = r->running = take_out(r, &r->first);
    r->progress++;
    r->warned = 0;
    unlock(&r->lock);
    FIELD(char *, r, MAILBOX_FRAME) = call->frame;
    FIELD(int, r, MAILBOX_ID) = call->id;
    ((void (*)(void))FIELD(void *, r, MAILBOX_DISPATCHER))();
    lock(&r->lock);
    r->running = 0;
    answer(call);
  }
  unlock(&r->lock);
}

// Gives zero to the threads that wait for the stub `id`.
EXPORT void holdfast_relay_dismiss(relay *r, int id) {
  lock(&r->lock);
  for (request **link = &r->first; *link;) {
    if ((*link)->id == id) answer(take_out(r, link));
    else link = &(*link)->next;
  }
  unlock(&r->lock);
}

// Long enough for a messenger to get from our lock into Deno's queue.
#define MESSENGER_MILLISECONDS 20

// Gives zero to every thread that waits, and to every later call on any thread.
EXPORT void holdfast_relay_close(relay *r) {
  FIELD(void *, r, MAILBOX_THREAD) = 0;
  if (are_other_threads_killed()) return;
  lock(&r->lock);
  int has_messenger = !r->closed && r->messengers > 0;
  r->closed = 1;
  while (r->first) answer(take_out(r, &r->first));
  // On the JS thread, a callback that is still running has called `Deno.exit`.
  if (r->running && this_thread() == r->js_thread) {
    answer(r->running);
    r->running = 0;
  }
  unlock(&r->lock);
  // Deno is about to free the callback that the messenger may be entering.
  if (has_messenger) sleep_milliseconds(MESSENGER_MILLISECONDS);
}

static void close_this_threads_relays(void *unused) {
  for (relay *r = __atomic_load_n(&newest, __ATOMIC_SEQ_CST); r; r = r->older) {
    if (r->js_thread == this_thread()) holdfast_relay_close(r);
  }
}

// `Deno.exit` frees nothing, so this has the relay closed before C's exit handlers run.
EXPORT void holdfast_relay_expect_exit(void) { run_first_at_exit(close_this_threads_relays); }

// Makes the calling thread's relay, which is also its mailbox. Null if there is no memory.
EXPORT relay *holdfast_relay_open(void *(*identify_thread)(void), void *dispatcher,
                                  void (*deno_callback)(void), char *refused) {
  look_up_functions();
  this_thread = identify_thread;
  relay *r = os.calloc(1, sizeof *r);
  if (!r) return 0;
  POSIX_ONLY(os.pthread_mutex_init(&r->lock, 0));
  FIELD(void *, r, MAILBOX_THREAD) = r->js_thread = this_thread();
  FIELD(void *, r, MAILBOX_DISPATCHER) = dispatcher;
  r->js_clock = thread_clock();
  stack_bounds stack = find_stack();
  FIELD(uintptr_t, r, MAILBOX_STACK_LOW) = stack.low;
  FIELD(size_t, r, MAILBOX_STACK_SIZE) = stack.size;
  r->deno_callback = deno_callback;
  r->refused = refused;
  r->end = &r->first;
  while (!__atomic_compare_exchange_n(&newest, &r->older, r, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)) {
  }
  return r;
}

// Waking the event loop.

static void *run_messenger(void *argument) {
  relay *r = argument;
  lock(&r->lock);
  int closed = r->closed;
  unlock(&r->lock);
  if (!closed) r->deno_callback();
  lock(&r->lock);
  r->messengers--;
  unlock(&r->lock);
  return 0;
}

static void wake_event_loop(relay *r) {
  if (r->wake_is_pending) return;
  if (r->node_api_function) {
    r->wake_is_pending = os.napi_call_threadsafe_function(r->node_api_function, 0, 0) == 0;
  } else {
    r->messengers += r->wake_is_pending = start_thread(run_messenger, r);
  }
}

// Deno can miss a wake that comes just as its event loop goes to sleep, and the system may
// have had no thread to spare for a messenger.
static void wake_again(relay *r) {
  if (r->node_api_function) r->wake_is_pending = 0;
  wake_event_loop(r);
}

static void serve_for_node_api(void *env, void *js_function, void *r, void *data) {
  if (env) holdfast_relay_serve(r);
}

static void close_for_node_api(void *argument) {
  relay *r = argument;
  holdfast_relay_close(r);
  // Deno's callbacks keep the runtime's queue of tasks for good. That queue holds a waker, and
  // the waker holds the event loop's file descriptors. Adding a task uses the waker up.
  os.napi_call_threadsafe_function(r->node_api_function, 0, 0);
}

// Runs each time that JS loads this library as a Node-API module.
EXPORT void *napi_register_module_v1(void *env, void *exports) {
  relay *r = __atomic_load_n(&newest, __ATOMIC_SEQ_CST);
  for (; r; r = r->older) {
    if (FIELD(void *, r, MAILBOX_THREAD) != this_thread() || r->node_api_function) continue;
    void *name, *function;
    if (os.napi_create_string_utf8(env, "", 0, &name) != 0 ||
        os.napi_create_threadsafe_function(env, 0, 0, name, 0, 1, 0, 0, r, serve_for_node_api,
                                           &function) != 0) {
      break;
    }
    os.napi_unref_threadsafe_function(env, function);
    // Hooks run newest first, so this one runs before the function is freed.
    os.napi_add_env_cleanup_hook(env, close_for_node_api, r);
    lock(&r->lock);
    r->node_api_function = function;
    unlock(&r->lock);
  }
  return exports;
}

// Reporting a deadlock. Calls must not pay for this, so nothing records that JS is inside
// one. The thread that waits judges by the processor time that the JS thread uses.

// A JS thread that does next to nothing for this long is taken to be waiting.
#define IDLE_SECONDS 3
#define IDLE_MICROSECONDS_A_SECOND 30000
// A busy one is probably just slow, but it may be spinning.
#define BUSY_SECONDS 10

static const char DEADLOCK[] =
    "Holdfast: a C thread has been waiting for seconds in a callback, which cannot run while "
    "JavaScript is in a blocking call. If that call is waiting for the thread, or for a lock "
    "that it holds, neither will ever go on. Declare the function that waits with "
    "`nonblocking: true`, and await it.\n";

// What one waiting thread has seen of the JS thread.
typedef struct {
  uint64_t progress;
  int64_t microseconds;
  int seconds, idle_seconds;
} stall;

// Called after each second of waiting.
static int looks_deadlocked(relay *r, stall *seen) {
  int64_t microseconds = microseconds_used(r->js_clock), used = microseconds - seen->microseconds;
  seen->microseconds = microseconds;
  // A loop that sleeps and looks again uses some time; a single long sleep uses none.
  int is_slow = used == 0 && is_in_sleep(r->js_clock);
  if (seen->seconds == 0 || seen->progress != r->progress || is_slow) {
    seen->progress = r->progress;
    seen->seconds = seen->idle_seconds = 1;
    return 0;
  }
  seen->idle_seconds = used < IDLE_MICROSECONDS_A_SECOND ? seen->idle_seconds + 1 : 0;
  return ++seen->seconds >= BUSY_SECONDS || seen->idle_seconds >= IDLE_SECONDS;
}

// The other threads' side.

static void wait_for_answer(relay *r, request *call) {
  stall seen;
  seen.microseconds = seen.seconds = 0;
  *r->end = call;
  r->end = &call->next;
  WAITING(r)++;
  wake_event_loop(r);
  // The pauses double until the first second is over, and are whole seconds from then on.
  for (uint32_t waited = 0; !call->answered;) {
    uint32_t pause = waited < 1000 ? waited + 1 : 1000;
    if (!wait_at_most(pause, &call->has_answer, &r->lock) || call->answered) continue;
    if (r->first) wake_again(r);
    if (waited < 1000 && (waited += pause) < 1000) continue;
    if (FIELD(uint32_t, call->frame, FRAME_FLAGS) & FLAG_PATIENT) continue;
    if (r->warned || !looks_deadlocked(r, &seen)) continue;
    r->warned = 1;
    unlock(&r->lock);
    print(DEADLOCK, sizeof DEADLOCK - 1);
    lock(&r->lock);
  }
}

// The stub has zeroed the result's registers. This zeroes a result that goes through memory.
static void zero_result(char *frame) {
  uint32_t size = FIELD(uint32_t, frame, FRAME_FLAGS) >> RESULT_SIZE_SHIFT;
  if (size == 0) return;
#ifdef __x86_64__
  char *result = FIELD(char *, frame, FRAME_RESULT_INTEGERS) = FIELD(char *, frame, FRAME_INTEGERS);
#else
  char *result = FIELD(char *, frame, FRAME_INDIRECT_RESULT);
#endif
  while (size > 0) FIELD(char, result, --size) = 0;
}

// Where a stub goes on another thread or stack, or on any once its relay is closed.
EXPORT void holdfast_relay_call(int id, uint32_t frame_high, uint32_t frame_low) {
  request call;
  call.frame = (char *)((uint64_t)frame_high << 32 | frame_low);
  call.id = id;
  call.next = 0;
  call.answered = 0;
  relay *r = FIELD(relay *, call.frame, FRAME_MAILBOX);
  zero_result(call.frame);
  if (FIELD(void *, r, MAILBOX_THREAD) == this_thread()) {
    // This is a coroutine's stack, on which V8 would abort the process.
    *r->refused = 1;
    return;
  }
  if (are_other_threads_killed()) return;
#ifdef _WIN32
  call.has_answer.words[0] = 0;
#else
  // A thread that is cancelled while it waits would leave its request in the queue.
  int cancel_state;
  os.pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
  os.pthread_cond_init(&call.has_answer, 0);
#endif
  lock(&r->lock);
  if (!r->closed) wait_for_answer(r, &call);
  unlock(&r->lock);
  POSIX_ONLY(os.pthread_cond_destroy(&call.has_answer));
  POSIX_ONLY(os.pthread_setcancelstate(cancel_state, &cancel_state));
}
