// Cuts one runtime's callback stubs off from it as it ends, and ends its threads.
//
// Deno frees its callbacks when a script or Worker ends, and runs no JS first.
// But it also unloads the libraries, in the order in which all were made. So
// each runtime loads a copy of this before its first callback.

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#define DESTRUCTOR
#else
#define EXPORT
#define DESTRUCTOR __attribute__((destructor))
#endif

#define FIELD(type, stub, offset) (*(type volatile *)((stub) + (offset)))

// Set by src/platform/thunks/sentinel.ts. The first stub of a block is never used: its
// id is the block's size, and its mailbox the data of the block before.
EXPORT struct {
  char *newest_block;
  void *(*this_thread)(void);  // also serves as a dispatcher that does nothing
  void *js_thread;
  void (*abandon_queues)(void **queues);
  void *queues;  // see threads.c
} holdfast_watched;

static void disconnect_stubs(void) {
  char *block = holdfast_watched.newest_block;
  for (; block; block = FIELD(char *, block, STUB_MAILBOX)) {
    char *end = block + FIELD(int, block, STUB_ID);
    for (char *stub = block + STUB_SIZE; stub < end; stub += STUB_SIZE) {
      FIELD(void *, stub, STUB_MAILBOX) = 0;
      FIELD(void *, stub, STUB_DISPATCHER) = (void *)holdfast_watched.this_thread;
    }
  }
}

DESTRUCTOR static void end_runtime(void) {
  disconnect_stubs();
  // On any other thread the process is exiting, and JS may still be using its queues.
  if (holdfast_watched.queues && holdfast_watched.this_thread() == holdfast_watched.js_thread) {
    holdfast_watched.abandon_queues(&holdfast_watched.queues);
  }
}

#ifdef _WIN32
#define DLL_PROCESS_DETACH 0

int DllMain(void *module, unsigned reason, void *process_exits) {
  if (reason != DLL_PROCESS_DETACH) return 1;
  // By then Windows has killed the other threads, whatever locks they held.
  if (process_exits) disconnect_stubs();
  else end_runtime();
  return 1;
}
#endif

#ifdef __linux__
// musl unloads nothing, so there a Worker also loads this as a Node-API module.
__attribute__((weak)) int napi_add_env_cleanup_hook(void *env, void (*hook)(void), void *argument);

void *napi_register_module_v1(void *env, void *exports) {
  napi_add_env_cleanup_hook(env, end_runtime, 0);
  return exports;
}
#endif
