// Each case is a process of its own, since a global library stays global.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { compileLibrary, isEmulated, runScript } from "../support/mod.ts";

async function output(script: string, env = {}): Promise<string> {
  const { code, stdout, stderr } = await runScript(
    `import { c, dlopen } from "@holdfast/ffi";
    const ask = (path, options) =>
      dlopen(path, { answer: "int answer(void)" }, options).symbols.answer();
    ${script}`,
    { env },
  );
  assertEquals([code, stderr], [0, ""]);
  return stdout.trim();
}

describe("the option global", () => {
  const host = compileLibrary("int host_value = 41;");
  const plugin = compileLibrary(
    "extern int host_value; int answer(void) { return host_value + 1; }",
  );

  it("shows a library to later ones, even if it was loaded without", async () => {
    assertEquals(
      await output(`
        dlopen("${host}");
        try { ask("${plugin}"); } catch { console.log("hidden"); }
        dlopen("${host}", {}, { global: true });
        console.log(ask("${plugin}"));`),
      "hidden\n42",
    );
  });

  it("is refused under a list of paths, as are deepBind and bytes", async () => {
    const { stdout } = await runScript(
      `import { dlopen } from "@holdfast/ffi";
      for (const [library, options] of [
        ["${host}", { global: true }], ["${host}", { deepBind: true }], [new Uint8Array(9), {}],
      ]) {
        try { dlopen(library, {}, options); } catch (error) { console.log(error.message); }
      }`,
      { flags: [`--allow-ffi=${host}`] },
    );
    assertEquals(stdout.match(/needs --allow-ffi with no list/g)?.length, 3);
  });
});

describe("a name that Deno's executable also exports", () => {
  // Deno's returns the time, so neither 1 nor 2.
  const OWN = "long uv_hrtime(void) { return 1; }";
  const USER = `long uv_hrtime(void);
    long (*in_data)(void) = uv_hrtime;
    int answer(void) { return (uv_hrtime() == 1) + (in_data() == 1); }`;

  it("means the library's own, unless deepBind is false", async () => {
    const [lazy, protectedNow, oldHashes, off] = [
      "-Wl,-z,lazy",
      "-Wl,-z,now,-z,relro",
      "-Wl,--hash-style=sysv",
      "-Wl,-z,lazy",
    ].map((flag) => compileLibrary(OWN + USER, { flags: [flag, "-O0"] }));
    assertEquals(
      await output(`console.log(
        ask("${lazy}"), ask("${protectedNow}"), ask("${oldHashes}"),
        ask("${off}", { deepBind: false }), ask("${off}"));`),
      "2 2 2 0 2",
    );
  });

  it("means a dependency's, and Deno's where the library has none", async () => {
    const own = compileLibrary(OWN, { name: "own" });
    const linked = compileLibrary(USER, { flags: ["-Wl,--no-as-needed", own] });
    const outer = compileLibrary("int unused;", {
      flags: ["-Wl,--no-as-needed", linked],
    });
    assertEquals(
      await output(
        `console.log(ask("${outer}"), ask("${compileLibrary(USER)}"))`,
      ),
      "2 0",
    );
  });

  if (!isEmulated()) {
    it("does not keep libuv from running a timer", async () => {
      assertEquals(
        await output(`
          const uv = dlopen("libuv.so.1", {
            init: "int uv_loop_init(void *)",
            timer: "int uv_timer_init(void *, void *)",
            start: "int uv_timer_start(void *, void (*)(void *), uint64_t, uint64_t)",
            run: "int uv_run(void *, int)",
            close: "void uv_close(void *, void *)",
            end: "int uv_loop_close(void *)",
          }).symbols;
          const loop = new Uint8Array(4096), timer = new Uint8Array(1024);
          const tick = c.fn({ parameters: [c.pointer], result: c.void })
            .callback(() => uv.close(timer, null));
          console.log(uv.init(loop), uv.timer(loop, timer), uv.start(timer, tick, 1, 1),
            uv.run(loop, 0), uv.end(loop));`),
        "0 0 0 0 0",
      );
    });
  }
});

describe("the option deepBind", () => {
  const first = compileLibrary("int which(void) { return 1; }");
  const SECOND = `#include <stdlib.h>
    #include <string.h>
    int which(void) { return 2; }
    int early;
    __attribute__((constructor)) static void start(void) { early = which(); }
    int answer(void) { free(strdup("x")); return 10 * early + which(); }`;
  const second = compileLibrary(SECOND, { flags: ["-O0", "-fno-builtin"] });
  const opening = `dlopen("${first}", {}, { global: true });`;

  it("prefers the library's symbols to any others, from its constructors on", async () => {
    assertEquals(
      await output(
        `${opening} console.log(ask("${second}", { deepBind: true }))`,
      ),
      "22",
    );
  });

  it("is off for other libraries' symbols, and can be turned on later", async () => {
    assertEquals(
      await output(
        `${opening} console.log(ask("${second}"), ask("${second}", { deepBind: true }))`,
      ),
      "11 12",
    );
  });

  if (!isEmulated()) {
    it("leaves a preloaded allocator and environ in force", async () => {
      const preloaded = compileLibrary(`#include <stddef.h>
        void __libc_free(void *);
        char **environ;
        __thread int freed;
        void free(void *p) { freed++; __libc_free(p); }
        int count(void) { return freed; }
        void *own_environ(void) { return &environ; }`);
      const user = compileLibrary(
        `#include <stdlib.h>
        extern char **environ;
        int count(void);
        void *own_environ(void);
        int which(void) { return 2; }
        int answer(void) {
          int before = count();
          free(malloc(1));
          return 100 * (count() - before) + 10 * (own_environ() == &environ) + which();
        }`,
        { flags: ["-O0", "-fno-builtin"] },
      );
      assertEquals(
        await output(
          `${opening} console.log(ask("${user}", { deepBind: true }))`,
          { LD_PRELOAD: preloaded },
        ),
        "112",
      );
    });
  }
});
