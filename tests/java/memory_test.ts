// What needs a process of its own, and mostly a small heap.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { assertPrinted, runJava } from "./support.ts";

const SMALL = { options: ["-Xmx32m"] };

const TURN =
  `const turn = () => new Promise((resolve) => setTimeout(resolve));`;

describe("in a small heap", () => {
  it("a loop that yields needs no help", async () => {
    const outcome = await runJava(
      `${TURN}
      const ByteBuffer = jvm.findClass("java.nio.ByteBuffer");
      for (let i = 0; i < 150; i++) new Heap(1 << 19), await turn();
      for (let i = 0; i < 150; i++) ByteBuffer.allocateDirect(1 << 19), await turn();
      for (let i = 0; i < 150; i++) await jvm.async(ByteBuffer).allocate(1 << 19);
      for (let i = 0; i < 20; i++) new Heap(3 << 20), await turn();
      console.log("done");`,
      SMALL,
    );
    assertPrinted(outcome, "done");
  });

  it("a loop that never yields is told of jvm.scope, which works", async () => {
    const outcome = await runJava(
      `for (let i = 0; i < 300; i++) jvm.scope(() => void new Heap(1 << 19));
      console.log("done");
      try {
        for (;;) new Heap(500);
      } catch (error) {
        console.log(error.className, error.message.includes("jvm.scope"));
      }`,
      SMALL,
    );
    assertPrinted(outcome, "done", "java.lang.OutOfMemoryError true");
  });
});

describe("shared memory", () => {
  it("stays for as long as Java has a view of it, and no longer", async () => {
    const outcome = await runJava(
      `${TURN}
      const collect = async () => { await turn(); gc(); Heap.used(); await turn(); };
      let bytes = new Uint8Array(1 << 20).fill(7);
      const weak = new WeakRef(bytes.buffer);
      const view = jvm.scope(() => jvm.share(bytes).slice().asIntBuffer());
      try {
        bytes.buffer.transfer(0);
      } catch (error) {
        console.log(error.name);
      }
      bytes = null;
      for (let i = 0; i < 4; i++) await collect();
      console.log(weak.deref() !== undefined, view.get(1000).toString(16));
      view[Symbol.dispose]();
      while (weak.deref() !== undefined) await collect();`,
    );
    assertPrinted(outcome, "TypeError", "true 7070707");
  });
});

describe("the process", () => {
  it("stays alive for jvm.promise", async () => {
    const outcome = await runJava(
      `const future = new (jvm.findClass("java.util.concurrent.CompletableFuture"))();
      jvm.promise(future).then(console.log);
      future.completeOnTimeout("late", 200, jvm.findClass("java.util.concurrent.TimeUnit").MILLISECONDS);`,
    );
    assertPrinted(outcome, "late");
  });

  it("survives deep recursion whatever stack the environment asks for", async () => {
    const env = {
      _JAVA_OPTIONS: "-Dkept=yes '-Xss1m'",
      JAVA_TOOL_OPTIONS: "-Xss1m",
      JDK_JAVA_OPTIONS: "-Xss1m",
    };
    const { code, stdout } = await runJava(
      `const System = jvm.findClass("java.lang.System");
      try {
        (function recurse() { recurse(); })();
      } catch (error) {
        console.log(error.name, System.getProperty("kept"), Deno.env.get("_JAVA_OPTIONS"));
      }`,
      { env, flags: ["--allow-ffi", "--allow-env"] },
    );
    assertEquals([code, stdout], [0, `RangeError yes ${env._JAVA_OPTIONS}\n`]);
  });
});
