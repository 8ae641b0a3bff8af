// Each case runs in a process of its own, whose threads and keys are its own doing.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { compileShared } from "../../scripts/compile_c.ts";
import {
  compileLibrary,
  compilerCommand,
  runScript,
  tempDirectory,
} from "../support/mod.ts";

const HEADERS = `
  #include <dlfcn.h>
  #include <pthread.h>
  #include <stdlib.h>
  #include <threads.h>
  #include <unistd.h>
`;
const SPIN = `${HEADERS}
  static void *spin(void *unused) { for (;;) usleep(100); }
  int start(void) { pthread_t thread; return pthread_create(&thread, 0, spin, 0); }
`;
const keyWith = (destructor: string) =>
  `${HEADERS}
  static void forget(void *value) { free(value); }
  static pthread_key_t key;
  int run(void) { pthread_key_create(&key, ${destructor}); return pthread_setspecific(key, malloc(1)); }
  int drop(void) { return pthread_key_delete(key); }`;
const PLAIN = "int run(void) { return 0; }";

function cpp(source: string): string {
  const stem = `${tempDirectory()}/test`;
  Deno.writeTextFileSync(`${stem}.cc`, source);
  compileShared(compilerCommand("clang"), `${stem}.cc`, `${stem}.so`, [
    "-lstdc++",
  ]);
  return `${stem}.so`;
}

/** Runs `steps` on a library, and gives whether that is still loaded after them. */
async function staysLoaded(
  path: string,
  steps = "use(path);",
): Promise<boolean> {
  const { code, signal, stdout, stderr } = await runScript(
    `import { c, dlopen } from "@holdfast/ffi";
    const path = ${JSON.stringify(path)};
    const open = (path, nonblocking = false) => dlopen(path, {
      run: { prototype: "int run(void)", nonblocking },
      start: "int start(void)",
      drop: "int drop(void)",
    }, { allowMissing: true });
    const use = (path) => { using lib = open(path); lib.symbols.run(); };
    const threads = () => Array.from(Deno.readDirSync("/proc/self/task"), ({ name }) => name);
    const ended = async (thread) => {
      while (threads().includes(thread)) await new Promise((resolve) => setTimeout(resolve, 5));
    };
    ${steps}
    console.log(Deno.readTextFileSync("/proc/self/maps").includes(path));`,
    { flags: ["-A"] },
  );
  assertEquals([code, signal, stderr], [0, null, ""]);
  return JSON.parse(stdout);
}

/** Steps that use and close the library in a Worker, and outlast its thread. */
const IN_WORKER = `
  if (self.name) {
    use(path);
    postMessage(Deno.readLinkSync("/proc/thread-self").split("/").at(-1));
    close();
    await new Promise(() => {});
  }
  const worker = new Worker(import.meta.url, { type: "module", name: "user" });
  await ended(await new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data)));`;

describe("a closed library stays loaded", () => {
  it("under OpenMP's threads", async () => {
    const path = compileLibrary(
      `int run(void) {
        int n = 0;
        #pragma omp parallel num_threads(2) reduction(+:n)
        n++;
        return n;
      }`,
      { flags: ["-fopenmp"] },
    );
    assertEquals(await staysLoaded(path), true);
  });

  const sources = {
    "a call": `${SPIN} int run(void) { return start(); }`,
    "its constructor":
      `${SPIN} ${PLAIN} __attribute__((constructor)) static void begin(void) { start(); }`,
    "C11": `${HEADERS}
      static int spin(void *unused) { for (;;) usleep(100); }
      int run(void) { thrd_t thread; return thrd_create(&thread, spin, 0); }`,
  };
  for (const [origin, source] of Object.entries(sources)) {
    it(`under a thread from ${origin}`, async () =>
      assertEquals(await staysLoaded(compileLibrary(source)), true));
  }

  it("under the thread of a new build, where the last could start none", async () => {
    const steps = `use(path);
      Deno.renameSync("${compileLibrary(sources["a call"])}", path);
      use(path);`;
    assertEquals(await staysLoaded(compileLibrary(PLAIN), steps), true);
  });

  it("under a thread that began before another handle was opened", async () => {
    const steps = `const first = open(path);
      first.symbols.start();
      const second = open(path);
      first.close();
      second.close();`;
    assertEquals(await staysLoaded(compileLibrary(SPIN), steps), true);
  });

  it("under the thread of a dependency, new or old, or of a plug-in", async () => {
    const pool = compileLibrary(SPIN, { name: "pool" });
    const user = compileLibrary(
      "int start(void); int run(void) { return start(); }",
      { flags: [pool] },
    );
    const host = compileLibrary(`${HEADERS}
      int run(void) { return ((int (*)(void))dlsym(dlopen("${pool}", RTLD_NOW), "start"))(); }`);
    const older = `open("${pool}").symbols.start(); open(path).close();`;
    assertEquals(await staysLoaded(user), true);
    assertEquals(await staysLoaded(user, older), true);
    assertEquals(await staysLoaded(host), true);
  });

  it("with a key's destructor, for one of Deno's threads or a Worker's", async () => {
    const path = compileLibrary(keyWith("forget"));
    const steps = "{ using lib = open(path, true); await lib.symbols.run(); }";
    assertEquals(await staysLoaded(path, steps), true);
    assertEquals(await staysLoaded(path, IN_WORKER), true);
  });

  it("under a std::thread, and for the destructor of a thread_local", async () => {
    const threaded = cpp(`#include <thread>
      #include <unistd.h>
      extern "C" int run() { std::thread([] { for (;;) usleep(100); }).detach(); return 0; }`);
    const local = cpp(`static volatile int count;
      struct Local { ~Local() { count = 1; } };
      extern "C" int run() { static thread_local Local local; return 0; }`);
    assertEquals(await staysLoaded(threaded), true);
    assertEquals(await staysLoaded(local), true);
    await staysLoaded(local, IN_WORKER);
  });

  it("if a thread-safe callback was live", async () => {
    const steps = `const lib = open(path);
      c.fn({ parameters: [], result: c.void }).callback(() => {}, { threadSafe: true })[Symbol.dispose]();
      lib.close();`;
    assertEquals(await staysLoaded(compileLibrary(PLAIN), steps), true);
  });

  it("if a thread-safe callback from before its opening is still live", async () => {
    const steps =
      `const callback = c.fn({ parameters: [], result: c.void }).callback(() => {}, { threadSafe: true });
      open(path).close();
      callback[Symbol.dispose]();`;
    assertEquals(await staysLoaded(compileLibrary(PLAIN), steps), true);
  });

  it("if a thread called back outside any call", async () => {
    const steps = `const lib = open(path);
      const Start = c.fn({ parameters: [], result: c.void });
      const { pthread_create } = dlopen("c", {
        pthread_create: "int pthread_create(uintptr_t *, void *, Start, void *)",
      }, { types: { Start } }).symbols;
      let called = false;
      pthread_create(c.uintptr_t.holder(), null, Start.callback(() => { called = true; }), null);
      while (!called) await new Promise((resolve) => setTimeout(resolve, 5));
      lib.close();`;
    assertEquals(await staysLoaded(compileLibrary(PLAIN), steps), true);
  });

  it("where permission is lacking to find out", async () => {
    const path = compileLibrary("int run(void) { static int n; return ++n; }");
    const { stdout } = await runScript(
      `import { dlopen } from "@holdfast/ffi";
      for (const _ of [1, 2]) {
        using lib = dlopen("${path}", { run: "int run(void)" });
        console.log(lib.symbols.run());
      }`,
      { flags: [`--allow-ffi=${path}`] },
    );
    assertEquals(stdout, "1\n2\n");
  });
});

describe("a closed library is unloaded", () => {
  it("whatever threads and keys Deno and other libraries have made", async () => {
    const steps = `using lib = open(path, true);
      await Promise.all([1, 2, 3].map(() => lib.symbols.run()));
      open("${compileLibrary(SPIN)}").symbols.start();
      use("${compileLibrary(keyWith("forget"))}");
      lib.close();`;
    assertEquals(await staysLoaded(compileLibrary(PLAIN), steps), false);
  });

  it("if it could have started threads, and has none", async () => {
    const pool = compileLibrary(SPIN, { name: "pool" });
    for (const flags of [[], ["-Wl,--no-as-needed", pool]]) {
      const path = compileLibrary(SPIN + PLAIN, { flags });
      assertEquals(await staysLoaded(path), false);
    }
  });

  it("if its key is deleted, or has no destructor of its own", async () => {
    const steps =
      "{ using lib = open(path); lib.symbols.run(); lib.symbols.drop(); }";
    const deleting = compileLibrary(keyWith("forget"));
    assertEquals(await staysLoaded(deleting, steps), false);
    const freeing = compileLibrary(keyWith("free"));
    assertEquals(await staysLoaded(freeing, IN_WORKER), false);
  });
});
