// Cuts one runtime's callback stubs off from it as it ends.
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
  void *idle_dispatcher;
} holdfast_watched;

DESTRUCTOR static void disconnect_stubs(void) {
  char *block = holdfast_watched.newest_block;
  for (; block; block = FIELD(char *, block, STUB_MAILBOX)) {
    char *end = block + FIELD(int, block, STUB_ID);
    for (char *stub = block + STUB_SIZE; stub < end; stub += STUB_SIZE) {
      FIELD(void *, stub, STUB_MAILBOX) = 0;
      FIELD(void *, stub, STUB_DISPATCHER) = holdfast_watched.idle_dispatcher;
    }
  }
}

#ifdef _WIN32
#define DLL_PROCESS_DETACH 0

int DllMain(void *module, unsigned reason, void *reserved) {
  if (reason == DLL_PROCESS_DETACH) disconnect_stubs();
  return 1;
}
#endif

#ifdef __linux__
// musl unloads nothing, so there a Worker also loads this as a Node-API module.
__attribute__((weak)) int napi_add_env_cleanup_hook(void *env, void (*hook)(void), void *argument);

void *napi_register_module_v1(void *env, void *exports) {
  napi_add_env_cleanup_hook(env, disconnect_stubs, 0);
  return exports;
}
#endif
