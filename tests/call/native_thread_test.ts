import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, NativeThread } from "../../mod.ts";
import { Large, Small, Unary } from "../callback/support.ts";
import { collectGarbage, fixture, runScript } from "../support/mod.ts";

const PATH = fixture("exits");

const { symbols: direct } = dlopen(PATH, {
  set_gate: "void set_gate(int)",
  ended_threads: "int ended_threads(void)",
  get_proceed: "void *get_proceed(void)",
});

function open(thread: NativeThread) {
  return dlopen(PATH, {
    swap: { prototype: "int swap_local(int)", thread },
    sum: { prototype: "int sum_after_gate(const uint8_t *, int)", thread },
    fail: { prototype: "int fail_with(int)", thread, errno: "crt" },
    proceed: { parameters: [Unary, c.int], result: c.int, thread },
    use_stack: { parameters: ["i32"], result: "i32", thread },
    watch: { prototype: "void watch_thread(void)", thread },
  });
}

async function until(
  done: () => boolean,
  proceed = () => new Promise<void>((r) => setTimeout(r, 1)),
) {
  while (!done()) await proceed();
}

describe("a NativeThread", () => {
  it("runs calls in order on one thread of its own", async () => {
    using one = new NativeThread(), other = new NativeThread();
    using a = open(one), b = open(other);
    for (let i = 0; i < 300; i++) assertEquals(await a.symbols.swap(i + 1), i);
    const counting = Array.from({ length: 5000 }, (_, i) => i);
    const calls: Promise<number>[] = counting.map((i) => b.symbols.swap(i + 1));
    assertEquals(await Promise.all(calls), counting);
  });

  it("has a large stack, or the one asked for", async () => {
    for (
      const [stackSize, used] of [[undefined, 7 << 20], [32 << 20, 30 << 20], [
        1,
        1024,
      ]]
    ) {
      using thread = new NativeThread({ stackSize });
      using lib = open(thread);
      const result: Promise<number> = lib.symbols.use_stack(used!);
      assertEquals(await result, 1);
    }
  });

  it("gives each call its own errno, strings, structs and callbacks", async () => {
    using thread = new NativeThread();
    using lib = open(thread);
    using more = dlopen(fixture("callbacks"), {
      intact: {
        parameters: [Unary, c.int, c.string, c.inout(c.int), Large],
        result: c.bool,
        thread,
      },
      map_small: {
        parameters: [c.fn({ parameters: [Small], result: Small }), Small],
        result: Small,
        thread,
      },
      map_large: {
        parameters: [c.fn({ parameters: [Large], result: Large }), Large],
        result: Large,
        thread,
      },
    });
    const { intact, map_small, map_large } = more.symbols;
    const proceed = c.fn({ parameters: [Unary, c.int], result: c.int, thread })
      .from(direct.get_proceed()!);
    const [small, large] = [
      await map_small((s) => s, { x: 1, y: 2 }),
      await map_large((l) => l, { a: 1n, name: "n" }),
    ];
    using plain = dlopen(fixture("callbacks"), {
      map_small: {
        parameters: [c.fn({ parameters: [Small], result: Small }), Small],
        result: Small,
      },
    });
    assertEquals(small.y, plain.symbols.map_small((s) => s, { x: 1, y: 2 }).y);
    assertEquals(large.name, "n");
    await Promise.all(Array.from({ length: 20 }, async (_, i) =>
      assertEquals(
        await Promise.all([
          lib.symbols.fail(i),
          intact((x) => x * i, 100, `${i}`, i, { name: `n${i}` }),
          proceed((x) => x + 1, i),
        ]),
        [{ value: -1, errno: i }, [true, 101 * i], i + 1],
      )));
  });

  it("rejects only the call that went wrong", async () => {
    using thread = new NativeThread();
    using lib = open(thread);
    const { proceed, swap } = lib.symbols;
    const outcomes = await Promise.allSettled([
      swap(1),
      swap(0.5),
      proceed(() => 0.5, 1),
      swap(2),
    ]);
    assertEquals(
      outcomes.map((o) => o.status === "fulfilled" ? o.value : o.reason.name),
      [0, "TypeError", "TypeError", 1],
    );
  });

  it("lets the event loop turn", async () => {
    using thread = new NativeThread();
    using lib = open(thread);
    let ticked = false;
    setTimeout(() => ticked = true);
    for (let i = 0; i < 40 && !ticked; i++) {
      // The result is there when JS looks, so JS never has to wait for it.
      const call = lib.symbols.swap(0);
      for (const end = performance.now() + 10; performance.now() < end;);
      await call;
    }
    assertEquals(ticked, true);
  });

  it("finishes pending calls after a dispose and a close, and then ends", async () => {
    const thread = new NativeThread(),
      lib = open(thread),
      before = direct.ended_threads();
    const { watch, sum, swap } = lib.symbols;
    direct.set_gate(0);
    const calls = [watch(), sum([1, 2], 2), swap(1), swap(2)];
    thread[Symbol.dispose]();
    thread[Symbol.dispose]();
    await assertRejects(
      () => swap(3),
      TypeError,
      "its thread has been disposed",
    );
    lib.close();
    direct.set_gate(1);
    assertEquals(await Promise.all(calls), [undefined, 3, 0, 1]);
    await until(() => direct.ended_threads() > before);
  });

  for (const where of ["on it", "on another thread"]) {
    it(`runs a release that waits for a call ${where}, after a dispose`, async () => {
      using other = new NativeThread();
      const thread = new NativeThread(), before = direct.ended_threads();
      using lib = open(thread),
        worker = open(where === "on it" ? thread : other);
      const { watch, swap } = lib.symbols;
      await Promise.all([watch(), swap(7)]);
      let released: Promise<number> | undefined;
      const object = direct.get_proceed()!.cast(c.uint8).autoRelease(() => {
        released = swap(0);
      });
      direct.set_gate(0);
      const call = worker.symbols.sum(object, 0);
      object[Symbol.dispose]();
      thread[Symbol.dispose]();
      await assertRejects(() => swap(1), TypeError, "has been disposed");
      direct.set_gate(1);
      await call;
      // Only that thread has the 7.
      assertEquals(await released, 7);
      await until(() => direct.ended_threads() > before);
    });
  }

  it("keeps the bytes of a buffer that is transferred and dropped", async () => {
    using thread = new NativeThread();
    using lib = open(thread);
    direct.set_gate(0);
    const size = 40 << 20, bytes = new Uint8Array(size).fill(1);
    const calls = [lib.symbols.sum([], 0), lib.symbols.sum(bytes, size)];
    bytes.buffer.transfer();
    await collectGarbage();
    direct.set_gate(1);
    assertEquals(await Promise.all(calls), [0, size]);
  });

  it("lives as long as its functions, and ends when they are dropped", async () => {
    const before = direct.ended_threads();
    await (async () => {
      const { watch, swap } = open(new NativeThread()).symbols;
      await watch();
      await collectGarbage();
      assertEquals(await swap(1), 0);
    })();
    await until(() => direct.ended_threads() > before, collectGarbage);
  });

  it("is refused with the reason", () => {
    using thread = new NativeThread();
    const declare = (flags: object, options = {}) => () =>
      dlopen(PATH, {
        swap: { prototype: "int swap_local(int)", thread, ...flags },
      }, options);
    assertThrows(
      declare({}, { portable: true }),
      TypeError,
      "in place of thread",
    );
    assertThrows(declare({ thread: true }), TypeError, "a NativeThread");
    assertThrows(declare({ nonblocking: false }), TypeError, "is nonblocking");
    assertThrows(declare({ unwind: true }), TypeError, "only a blocking call");
    assertThrows(
      () => new NativeThread({ stackSize: 0 }),
      RangeError,
      "stackSize",
    );
    assertThrows(
      () => new NativeThread({ size: 1 } as object),
      TypeError,
      "stackSize",
    );
  });
});

describe("a script with a NativeThread", () => {
  const PRELUDE = `
    import { dlopen, NativeThread } from ${
    JSON.stringify(import.meta.resolve("../../mod.ts"))
  };
    const thread = new NativeThread();
    const lib = dlopen(${JSON.stringify(PATH)}, {
      sum: { prototype: "int sum_after_gate(const uint8_t *, int)", thread },
      watch: { prototype: "void watch_thread(void)", thread },
      set_gate: "void set_gate(int)",
      take_steps: "int take_steps(void)",
      ended_threads: "int ended_threads(void)",
    }).symbols;`;
  const run = async (body: string) => {
    const { code, stdout } = await runScript(PRELUDE + body, {
      flags: ["--allow-ffi", "--allow-read"],
    });
    return [code, stdout.trim()];
  };

  it("waits for a pending call, but not for the thread", async () => {
    assertEquals(
      await run(`lib.sum([7], 1).then(console.log);
        Deno.unrefTimer(setTimeout(() => lib.set_gate(1), 50));`),
      [0, "7"],
    );
  });

  it("gets its results while all of Deno's threads wait for them", async () => {
    assertEquals(
      await run(`
        const { sum } = dlopen(${JSON.stringify(PATH)}, {
          sum: { prototype: "int sum_after_gate(const uint8_t *, int)", nonblocking: true },
        }).symbols;
        const { length } = dlopen("c", {
          length: { name: "strlen", prototype: "size_t strlen(const void *)", thread },
        }).symbols;
        lib.set_gate(0);
        const crowd = Array.from({ length: 32 + 4 * navigator.hardwareConcurrency }, () => sum(null, 0));
        const text = Uint8Array.of(1, 1, 0);
        console.log((await Promise.all([length(text), lib.watch(), length(text)])).join());
        thread[Symbol.dispose]();
        lib.set_gate(1);
        await Promise.all(crowd);`),
      [0, "2,,2"],
    );
  });

  it("does not wait if it throws or exits", async () => {
    assertEquals(await run(`lib.sum([7], 1); await 0; throw new Error();`), [
      1,
      "",
    ]);
    assertEquals(await run(`lib.sum([7], 1); await 0; Deno.exit(3);`), [3, ""]);
  });

  it("ends the threads of a Worker, idle or not", async () => {
    const worker = (body: string) =>
      JSON.stringify(
        `data:text/javascript,${
          encodeURIComponent(
            `${PRELUDE} await lib.watch(); ${body}; postMessage(0);`,
          )
        }`,
      );
    assertEquals(
      await run(`
        const pause = () => new Promise((resolve) => setTimeout(resolve, 5));
        for (const url of [${worker("")}, ${
        worker("lib.sum(new Uint8Array(40 << 20), 40 << 20); lib.sum([1], 1)")
      }]) {
          const before = lib.ended_threads(), worker = new Worker(url, { type: "module" });
          lib.set_gate(0);
          await new Promise((resolve) => worker.onmessage = resolve);
          worker.terminate();
          for (let i = 0; i < 20; i++) await pause();
          lib.set_gate(1);
          while (lib.ended_threads() === before) await pause();
        }
        console.log(lib.ended_threads());`),
      [0, "2"],
    );
  });
});
