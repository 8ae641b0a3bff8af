// Lets a Worker's file descriptors go when it ends with Deno callbacks open.
//
// Deno never frees such a callback's reference to the Worker's queue of tasks.
// The queue holds a waker, and the waker the event loop's descriptors. Adding a
// task uses the waker up, but only Node-API can do that as a Worker ends.

#include <stddef.h>

int napi_create_string_utf8(void *env, const char *text, size_t size, void **result);
int napi_create_threadsafe_function(void *env, void *js_function, void *resource, void *name,
                                    size_t queue_limit, size_t threads, void *finalizer_data,
                                    void *finalizer, void *context, void (*run)(void),
                                    void **result);
int napi_unref_threadsafe_function(void *env, void *function);
int napi_call_threadsafe_function(void *function, void *data, int blocking);
int napi_add_env_cleanup_hook(void *env, void (*hook)(void *), void *argument);

static void do_nothing(void) {}

static void add_task(void *function) { napi_call_threadsafe_function(function, NULL, 0); }

void *napi_register_module_v1(void *env, void *exports) {
  void *name, *function;
  if (napi_create_string_utf8(env, "", 0, &name) == 0 &&
      napi_create_threadsafe_function(env, NULL, NULL, name, 0, 1, NULL, NULL, NULL, do_nothing,
                                      &function) == 0) {
    napi_unref_threadsafe_function(env, function);
    // Hooks run last first, so this one comes before the end of the function.
    napi_add_env_cleanup_hook(env, add_task, function);
  }
  return exports;
}
