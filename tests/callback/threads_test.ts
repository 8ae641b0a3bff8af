import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { everywhere } from "../lifetime/everywhere.ts";
import { begin, open as openGated } from "../lifetime/support.ts";
import { runScript } from "../support/mod.ts";
import { open, openNonblocking, Unary } from "./support.ts";

everywhere(import.meta.url, "C's threads", (it, portable) => {
  it("each get their own results from a thread-safe callback", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    const seen = new Uint8Array(8 * 50);
    using callback = Unary.callback((x) => (seen[x]++, 2 * x), {
      threadSafe: true,
    });
    const crew = lib.symbols.start_crew(callback, 8, 50);
    assertEquals(await slow.symbols.join_crew(crew), 399n * 400n);
    assertEquals([...new Set(seen)], [1]);
  });

  it("can call a plain function that a nonblocking call waits for", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    const nested = (x: number) => lib.symbols.apply((y) => 2 * y, x);
    assertEquals(await slow.symbols.run_crew(nested, 4, 25), 99n * 100n);
  });

  it("keep concurrent calls' callbacks, strings and outs apart", async () => {
    using slow = openNonblocking(portable);
    const calls = Array.from(
      { length: 20 },
      (_, i) =>
        slow.symbols.intact((x) => x * i, 100, `${i}`, i, { name: `n${i}` }),
    );
    assertEquals(
      await Promise.all(calls),
      calls.map((_, i) => [true, 101 * i]),
    );
  });

  it("leave the event loop running", async () => {
    using lib = openGated(portable);
    // C returns only once a timer has run.
    const call = begin((gate) => lib.symbols.slow_sum_text(gate, "a"));
    const tick = new Promise((resolve) => setTimeout(resolve, 0, "tick"));
    assertEquals(await Promise.race([call.result, tick]), "tick");
    assertEquals(await call.finish(), 97);
  });
});

describe("a thread that calls back while JS is idle", () => {
  const run = (body: string) =>
    runScript(`
      import { open, Unary } from "checkout/tests/callback/support.ts";
      const lib = open(false);
      ${body}`);

  it("wakes JS, which exits once the callback is disposed", async () => {
    const { code, stdout, stderr } = await run(`
      const callback = Unary.callback((x) => {
        console.log("woken", x);
        callback[Symbol.dispose]();
        // The thread has yet to return through the library's code.
        lib.close();
        return 0;
      }, { threadSafe: true });
      lib.symbols.call_later(callback);`);
    assertEquals([code, stdout, stderr], [0, "woken 7\n", ""]);
  });

  it("does not keep the process alive without threadSafe", async () => {
    const { code, stderr } = await run(
      "lib.symbols.keep(Unary.callback(() => 0));",
    );
    assertEquals([code, stderr], [0, ""]);
  });

  it("makes an uncaught error of what has no onError", async () => {
    const { code, stderr } = await run(`
      const fail = () => { throw new Error("nobody is listening"); };
      lib.symbols.call_later(Unary.callback(fail, { threadSafe: true }));`);
    assertEquals(code, 1);
    assertStringIncludes(stderr, "Uncaught Error: nobody is listening");
  });

  it("is an uncaught error if it has a plain function of a finished call", async () => {
    const { code, stderr } = await run(`
      lib.symbols.keep(() => 0);
      lib.symbols.call_later(lib.symbols.get_kept());
      setInterval(() => {}, 1000);`);
    assertEquals(code, 1);
    assertStringIncludes(stderr, "C kept a plain function");
  });
});
