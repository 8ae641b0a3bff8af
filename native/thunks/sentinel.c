// Closes one runtime's relay as the runtime ends, and ends its threads.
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

// Set by src/platform/thunks/sentinel.ts.
EXPORT struct {
  void (*close_relay)(void *relay);
  void *relay;  // see relay.c
  void *(*this_thread)(void);
  void *js_thread;
  void (*abandon_queues)(void **queues);
  void *queues;  // see threads.c
} holdfast_watched;

static void close_relay(void) {
  if (holdfast_watched.relay) holdfast_watched.close_relay(holdfast_watched.relay);
}

DESTRUCTOR static void end_runtime(void) {
  close_relay();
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
  if (process_exits) close_relay();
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
