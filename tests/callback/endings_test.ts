// A script or Worker that ends in the middle of something must not end in a signal.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

const PRELUDE = `
  import { assertEquals } from "@std/assert";
  import { c, Pointer } from "@holdfast/ffi";
  import { open, openNonblocking, Unary } from "checkout/tests/callback/support.ts";
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const start = (name) => {
    const worker = new Worker(import.meta.url, { type: "module", name });
    return new Promise((resolve) => worker.onmessage = ({ data }) => resolve({ worker, data }));
  };`;

async function run(source: string): Promise<[number, string, string]> {
  const { code, signal, stdout, stderr } = await runScript(PRELUDE + source, {
    flags: ["--allow-ffi", "--allow-read"],
  });
  assertEquals(signal, null, stderr);
  return [code, stdout, stderr];
}

/** Statements that leave C busy, in every way at once. */
function leaveBusy(portable: boolean): string {
  const withoutCallbacks = `
    const lib = open(${portable}).symbols, slow = openNonblocking(${portable}).symbols;
    lib.start_background();
    const pending = slow.nap(300);`;
  // Only the stubs can be cut off from a runtime that has ended.
  return portable ? withoutCallbacks : `${withoutCallbacks}
    let calls = 0;
    const count = () => ++calls & 1;
    slow.run_crew(count, 2, 20_000);
    lib.start_crew(Unary.callback(count), 2, 20_000);
    while (calls < 100) await sleep(1);
    lib.call_later(Unary.callback(count));`;
}

describe("the end of a script", () => {
  it("leaves a library loaded under its own threads", async () => {
    const outcome = await run(`
      const { start_background, start_crew } = open(false).symbols;
      for (let i = 0; i < 8; i++) start_background();
      start_crew(Unary.callback((x) => x), 4, 1e6);
      await sleep(10);`);
    assertEquals(outcome, [0, "", ""]);
  });

  for (const portable of [false, true]) {
    it(`waits for a nonblocking call, portable: ${portable}`, async () => {
      const outcome = await run(
        `openNonblocking(${portable}).symbols.nap(50).then(console.log);`,
      );
      assertEquals(outcome, [0, "50\n", ""]);
    });

    it(`is an ordinary failure if it throws while C is busy, portable: ${portable}`, async () => {
      const [code, , stderr] = await run(
        `${leaveBusy(portable)} throw new Error("the end");`,
      );
      assertEquals(code, 1);
      assertStringIncludes(stderr, "the end");
    });

    it(`has the code given to Deno.exit, even in a callback, portable: ${portable}`, async () => {
      const outcome = await run(
        `${leaveBusy(portable)} lib.apply(() => Deno.exit(3), 0);`,
      );
      assertEquals(outcome, [3, "", ""]);
    });
  }
});

describe("the end of a Worker", () => {
  for (const portable of [false, true]) {
    it(`leaves the main thread working, after four were busy, portable: ${portable}`, async () => {
      const outcome = await run(`
        if (self.name) {
          ${leaveBusy(portable)}
          self.postMessage(lib.apply((x) => x + 1, +self.name));
          setInterval(() => lib.apply((x) => x, 0), 1);
        } else {
          const answers = await Promise.all(["1", "2", "3", "4"].map(async (name) => {
            const { worker, data } = await start(name);
            worker.terminate();
            return data;
          }));
          await sleep(400);
          console.log(...answers, open(${portable}).symbols.apply((x) => x + 1, 5));
        }`);
      assertEquals(outcome, [0, "2 3 4 5 6\n", ""]);
    });
  }

  it("makes its callbacks give zero, on any thread", async () => {
    const outcome = await run(`
      const lib = open(false).symbols, slow = openNonblocking(false).symbols;
      if (self.name === "owner") {
        lib.watch_thread();
        // Enough of them to need a second block of stubs.
        const callbacks = Array.from({ length: 200 }, () => Unary.callback(() => 1));
        self.postMessage([callbacks[0], callbacks[199]].map((f) => f.pointer.address));
        setInterval(() => {}, 1000);
      } else if (self.name) {
        self.postMessage(lib.apply(Pointer.from(BigInt(self.name)), 0));
      } else {
        const { worker, data } = await start("owner");
        const pointers = data.map((address) => Pointer.from(address));
        for (const f of pointers) assertEquals(await slow.apply(f, 0), 1);
        worker.terminate();
        while (!lib.has_thread_ended()) await sleep(5);
        for (const f of pointers) console.log(lib.apply(f, 0), await slow.apply(f, 0));
        // A new Worker may get the thread pointer of the old one.
        const heir = await start(String(data[0]));
        heir.worker.terminate();
        console.log(heir.data);
      }`);
    assertEquals(outcome, [0, "0 0\n0 0\n0\n", ""]);
  });
});
