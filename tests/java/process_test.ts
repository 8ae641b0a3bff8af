// What a JVM could break in the process round it, on every JDK of the machine.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript, tempDirectory } from "../support/mod.ts";
import { assertPrinted, javaHomes, preamble, runJava } from "./support.ts";

/** The text of an expression that starts a Worker with this source. */
function worker(source: string): string {
  const path = `${tempDirectory()}/worker.ts`;
  Deno.writeTextFileSync(path, source);
  return `new Worker("file://${path}", { type: "module" })`;
}

const FOR_WORKERS = ["--allow-ffi", "--allow-read"];
const NEXT_MESSAGE =
  `const next = (worker) => new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data));`;

for (const javaHome of javaHomes()) {
  const name = javaHome.split("/").at(-1);

  describe(`a process with ${name}`, () => {
    it("runs its Ctrl-C listener", async () => {
      const outcome = await runJava(
        `const waiting = setTimeout(() => {}, 20_000);
        Deno.addSignalListener("SIGINT", () => {
          console.log("listener");
          clearTimeout(waiting);
        });
        Deno.kill(Deno.pid, "SIGINT");`,
        { javaHome, flags: ["--allow-ffi", "--allow-run"] },
      );
      assertPrinted(outcome, "listener");
    });

    it("survives endless recursion, in JS and through Java", async () => {
      const outcome = await runJava(
        `const inJs = () => inJs() + 1;
        const throughJava = () => Caller.apply(throughJava, 0);
        for (const recurse of [inJs, throughJava]) {
          try {
            recurse();
          } catch (error) {
            console.log(error.name);
          }
        }
        console.log(Caller.apply((x) => x + 1, 1));`,
        { javaHome, options: ["-Xss256k"] },
      );
      // Deno may warn on stderr that it had no room to format a stack trace.
      assertEquals([outcome.code, outcome.stdout], [
        0,
        "RangeError\nRangeError\n2\n",
      ]);
    });

    it("nests 500 calls deep on a larger V8 stack", async () => {
      const outcome = await runJava(
        `const sum = (n) => n && n + Caller.apply(sum, n - 1);
        console.log(sum(500));`,
        { javaHome, flags: ["--allow-ffi", "--v8-flags=--stack-size=7000"] },
      );
      assertPrinted(outcome, "125250");
    });

    it("still traps in WebAssembly", async () => {
      const outcome = await runJava(
        `// (module (memory 1) (func (export "f") (result i32) (i32.load (i32.const -1))))
        const bytes = Uint8Array.fromHex("0061736d010000000105016000017f030201000503010001070501016600000a09010700417f2802000b");
        try {
          new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports.f();
        } catch (error) {
          console.log(error.name);
        }`,
        { javaHome },
      );
      assertPrinted(outcome, "RuntimeError");
    });

    it("exits at the script's end, while Java threads run and call", async () => {
      const outcome = await runJava(
        `jvm.callbackRegistry.setCallback("idle", () => {});
        jvm.findClass("java.util.concurrent.Executors").newFixedThreadPool(1).submit(() => {});
        await new Promise((resolve) => Caller.pester(resolve));
        console.log("end");`,
        { javaHome },
      );
      assertPrinted(outcome, "end");
    });

    it("exits with an ordinary code after an uncaught error", async () => {
      const { code, signal, stderr } = await runJava(
        `await new Promise((resolve) => Caller.pester(resolve));
        jvm.async(jvm.findClass("java.lang.Thread")).sleep(100_000);
        Caller.fail();`,
        { javaHome },
      );
      assertEquals([code, signal], [1, null]);
      assertStringIncludes(stderr, "java.io.IOException: inner");
    });

    it("waits for a top-level await, async calls and notifications", async () => {
      const outcome = await runJava(
        `const { setCallback } = jvm.callbackRegistry;
        await new Promise((resolve) => {
          setCallback("late", resolve);
          new Caller().requestLater("late", 100);
        });
        jvm.async(jvm.findClass("java.lang.Thread")).sleep(100).then(() => {
          setCallback("last", (_, n) => console.log("notified", n));
          new Caller().sendFromThread("last", 2);
        });`,
        { javaHome },
      );
      assertPrinted(outcome, "notified 0", "notified 1");
    });

    it("reports what a queued notification's handler throws", async () => {
      const outcome = await runJava(
        `addEventListener("error", (event) => {
          event.preventDefault();
          console.log(event.error.message);
        });
        jvm.callbackRegistry.setCallback("bad", (_, n) => { throw new Error("failure " + n); });
        new Caller().sendFromThread("bad", 2);
        await jvm.async(jvm.findClass("java.lang.Thread")).sleep(50);`,
        { javaHome },
      );
      assertPrinted(outcome, "failure 0", "failure 1");
    });

    it("finds a JDBC driver on the class path", async () => {
      const outcome = await runJava(
        `const DriverManager = jvm.findClass("java.sql.DriverManager");
        console.log(DriverManager.getConnection("jdbc:echo:a").getCatalog());
        console.log(DriverManager.getDriver("jdbc:echo:b").getClass().getName());
        console.log((await jvm.async(DriverManager).getConnection("jdbc:echo:c")).getCatalog());`,
        { javaHome },
      );
      assertPrinted(
        outcome,
        "jdbc:echo:a",
        "fixtures.EchoDriver",
        "jdbc:echo:c",
      );
    });

    it("shares its JVM and tags with a Worker, which may be terminated", async () => {
      const source = `
        import { startJvm } from "@holdfast/ffi/java";
        const jvm = startJvm();
        const Caller = jvm.findClass("fixtures.Caller");
        globalThis.held = jvm.findClass("fixtures.Heap").watched();
        jvm.callbackRegistry.setCallback("worker", () => "from the Worker");
        Caller.pester(() => {});
        postMessage(await jvm.async(new Caller()).request("main"));`;
      const outcome = await runJava(
        `${NEXT_MESSAGE}
        jvm.callbackRegistry.setCallback("main", () => "from the main thread");
        const worker = ${worker(source)};
        console.log(await next(worker));
        console.log(new Caller().request("worker"), Heap.alive());
        worker.terminate();
        while (Heap.alive() > 0) await new Promise((resolve) => setTimeout(resolve, 20));
        try {
          new Caller().request("worker");
        } catch (error) {
          console.log(error.className);
        }`,
        { javaHome, flags: FOR_WORKERS },
      );
      assertPrinted(
        outcome,
        "from the main thread",
        "from the Worker 1",
        "holdfast.RequestNotHandledException",
      );
    });

    it("gets one JVM when four Workers start it at once", async () => {
      const source = `${preamble({ javaHome })}
        postMessage(jvm.findClass("java.util.concurrent.ForkJoinPool").commonPool().hashCode());`;
      const outcome = await runScript(
        `import { startJvm } from "@holdfast/ffi/java";
        ${NEXT_MESSAGE}
        const workers = Array.from({ length: 4 }, () => ${worker(source)});
        const pools = new Set(await Promise.all(workers.map(next)));
        for (const worker of workers) worker.terminate();
        await new Promise((resolve) => setTimeout(resolve, 100));
        const jvm = startJvm();
        jvm.findClass("java.lang.System").gc();
        pools.add(jvm.findClass("java.util.concurrent.ForkJoinPool").commonPool().hashCode());
        console.log(pools.size);`,
        { flags: FOR_WORKERS },
      );
      assertPrinted(outcome, "1");
    });
  });
}
