// Crashes in the way that its argument names. The tests find lines by their comments.
import "../../../src/debug/mod.ts";
import { c, dlopen, NativeThread } from "../../../mod.ts";
import { fixture } from "../../support/native.ts";

const library = fixture("crashes");
const s = dlopen(library, {
  peek: "int peek(int *p)",
  peek_through_helper: "int peek_through_helper(int *p)",
  divide: "int divide(int a, int b)",
  give_up: "void give_up(void)",
  trap: "void trap(void)",
  call_null: "int call_null(void)",
  ask: "int ask(int *(*f)(void))",
  recurse: "int recurse(int depth)",
  start_crashing_thread: "void start_crashing_thread(int overflows)",
  join_crashing_thread: "void join_crashing_thread(void)",
  crash_at_exit: "void crash_at_exit(void)",
  overrun_on_thread: "void overrun_on_thread(int *p)",
  block: "void block(void)",
  lose_stack: "void lose_stack(void)",
  free_twice: "void free_twice(void)",
}).symbols;

function elsewhere(flags: { nonblocking: true } | { thread: NativeThread }) {
  return dlopen(library, {
    peek: { parameters: [c.ptr(c.int)], result: c.int, ...flags },
    recurse: { parameters: [c.int], result: c.int, ...flags },
    block: { parameters: [], result: c.void, ...flags },
  }).symbols;
}

function keepRunning(): void {
  setInterval(() => {}, 1000);
}

/** Has the report's JS run `action`, when it reads the stack. */
function sabotageReport(action: () => void): void {
  Reflect.set(Error, "captureStackTrace", action);
}

function trapInWebAssembly(): void {
  // (memory 1) (func (export "f") (result i32) (i32.load (i32.const 65536)))
  const hex = "0061736d010000000105016000017f030201000503010001" +
    "070501016600000a0b010900418080042802000b";
  const bytes = Uint8Array.from(hex.match(/../g)!, (n) => parseInt(n, 16));
  const { f } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
  try {
    (f as () => number)();
  } catch (error) {
    console.log((error as Error).name);
  }
}

const CASES: Record<string, () => unknown> = {
  cold: () => s.peek(null), // cold
  hot() {
    const one = c.int.holder(1);
    for (let i = 0; i <= 1e5; i++) s.peek(i < 1e5 ? one : null); // hot
  },
  helper: () => s.peek_through_helper(null),
  divide: () => s.divide(1, 0), // divide
  abort: () => s.give_up(), // abort
  trap: () => s.trap(), // trap
  callNull: () => s.call_null(), // callNull
  overflow: () => s.recurse(0), // overflow
  lostStack: () => s.lose_stack(), // lostStack
  freeTwice: () => s.free_twice(), // freeTwice
  underCallback: () =>
    s.ask(() => {
      s.peek(null); // underCallback
      return null;
    }),
  failedCallback: () =>
    s.ask(() => {
      throw new Error("the first cause"); // failedCallback
    }),
  nonblocking() {
    const pool = elsewhere({ nonblocking: true });
    pool.block();
    return pool.peek(null); // nonblocking
  },
  nativeThread: () => elsewhere({ thread: new NativeThread() }).recurse(0), // nativeThread
  libraryThread() {
    s.start_crashing_thread(1);
    keepRunning();
  },
  blocked() {
    s.join_crashing_thread(); // blocked
  },
  busy() {
    s.start_crashing_thread(0);
    for (;;);
  },
  nonblockingWhileBlocked() {
    elsewhere({ nonblocking: true }).peek(null); // nonblockingWhileBlocked
    s.block();
  },
  worker() {
    const worker = new Worker(import.meta.url, {
      type: "module",
      name: "cold",
    });
    worker.onmessage = () => {
      worker.postMessage("go");
      s.block();
    };
  },
  atExit: () => s.crash_at_exit(),
  inUnload: () => addEventListener("unload", () => s.peek(null)), // inUnload
  inDeno: () =>
    new Deno.UnsafePointerView(Deno.UnsafePointer.create(16n)!).getInt32(),
  inOp: () =>
    Deno.UnsafePointerView.getCString(Deno.UnsafePointer.create(16n)!),
  overrunElsewhere: () => s.overrun_on_thread(c.int.holder()), // overrunElsewhere
  faultInReport() {
    sabotageReport(() => s.trap());
    s.peek(null);
  },
  hangInReport() {
    sabotageReport(() => s.block());
    s.peek(null);
  },
  webAssembly() {
    trapInWebAssembly();
    trapInWebAssembly();
    s.peek(null); // webAssembly
  },
};

if ("postMessage" in self) {
  self.addEventListener("message", CASES[self.name]);
  (self.postMessage as (message: string) => void)("ready");
} else {
  await CASES[Deno.args[0]]();
}
