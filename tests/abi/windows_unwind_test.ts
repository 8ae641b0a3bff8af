// Exceptions, longjmp and debuggers on Windows all walk the stack by a DLL's unwind data.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { dlopen } from "../../mod.ts";
import { host, isWin64 } from "../../src/abi/platform.ts";
import { FRAME, JUMP, STUB } from "../../src/platform/thunks/frame.ts";
import { compileLibrary } from "../support/mod.ts";

const SOURCE = `#include <windows.h>
static void *wanted;
static int found;
static _Alignas(16) char data[${FRAME.stack} + 9008];

static void walk(void) {
  void *returns[4];
  int count = RtlCaptureStackBackTrace(0, 4, returns, NULL);
  // This function, the thunk, through(), and its caller.
  found = count == 4 && returns[3] == wanted;
}

__attribute__((noinline)) static void through(void *thunk) {
  wanted = __builtin_return_address(0);
  register void *stub __asm__("r11") = data;
  void *argument = data;
  __asm__ volatile("call *%2" : "+r"(stub), "+c"(argument), "+a"(thunk) :: "rdx", "r8", "r9", "r10", "memory");
  GetLastError(); // A function that calls has an aligned stack, with room for the callee.
}

// A thunk calls this, so its return address is in the thunks' DLL.
int unwinds(const char *name, int target_at, int stack_size) {
  HMODULE thunks;
  GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, __builtin_return_address(0), &thunks);
  memset(data, 0, sizeof data);
  *(int *)(data + ${FRAME.stackSize}) = stack_size;
  *(void **)(data + target_at) = walk;
  found = 0;
  through(GetProcAddress(thunks, name));
  return found;
}`;

if (isWin64(host)) {
  describe("the thunks on Windows", () => {
    it("can each be unwound through", () => {
      using library = dlopen(compileLibrary(SOURCE, { flags: ["-O0"] }), {
        unwinds: {
          prototype: "int unwinds(const char *, int, int)",
          errno: true,
        },
      });
      const cases = [
        ["holdfast_call", FRAME.target, 0],
        ["holdfast_call", FRAME.target, 9008],
        ["holdfast_call_errno", FRAME.target, 48],
        ["holdfast_jump_errno", JUMP.target, 0],
        ["holdfast_stub_entry", STUB.dispatcher, 0],
      ] as const;
      for (const [name, at, size] of cases) {
        assertEquals(library.symbols.unwinds(name, at, size).value, 1, name);
      }
    });
  });
}
