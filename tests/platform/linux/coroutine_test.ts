import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { dlopen, NativeThread } from "../../../mod.ts";
import { compileLibrary } from "../../support/mod.ts";

const library = compileLibrary(`
#include <ucontext.h>
static ucontext_t caller, coroutine;
static char stack[1 << 20];
static int (*callback)(int), answer;
static void body(void) { answer = callback(1); }
int run(int (*f)(int)) {
  callback = f;
  getcontext(&coroutine);
  coroutine.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
  coroutine.uc_link = &caller;
  makecontext(&coroutine, body, 0);
  swapcontext(&caller, &coroutine);
  return answer;
}
`);

describe("a callback from a coroutine's stack", () => {
  it("runs if the call is on another thread, as safety.md advises", async () => {
    const prototype = "int run(int (*)(int))";
    using thread = new NativeThread();
    using lib = dlopen(library, {
      nonblocking: { prototype, nonblocking: true },
      onThread: { prototype, thread },
    });
    assertEquals(await lib.symbols.nonblocking((n) => n + 1), 2);
    assertEquals(await lib.symbols.onThread((n) => n + 2), 3);
  });
});
