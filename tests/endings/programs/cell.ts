// One cell of the table. The arguments are the ending, what is under way, and a scratch file.
import { block, lib, pause, until } from "./library.ts";
import { letCallsFinish, UNDER_WAY, type UnderWay } from "./under_way.ts";

const [ending, underWay, scratch] = Deno.args;

async function begin() {
  await UNDER_WAY[underWay as UnderWay]();
  block();
}

/** For a runtime that outlives the one that began something. */
async function seeItFinish() {
  // Time for the other runtime to free its memory while C is still at work.
  await pause(100);
  lib.hurry();
  await until(() => lib.countBusy() === 0);
}

async function terminate(worker: { terminate(): unknown }) {
  worker.terminate();
  await seeItFinish();
}

const WORKER = new URL("worker.ts", import.meta.url);

const ENDINGS = {
  async "the script ends"() {
    await begin();
    letCallsFinish();
  },
  async "the script throws"() {
    await begin();
    throw new Error("the end");
  },
  async "Deno.exit"() {
    await begin();
    Deno.exit(3);
  },
  async "process.exit"() {
    const { default: process } = await import("node:process");
    await begin();
    process.exit(4);
  },
  "a test fails"() {
    Deno.test("fails", async () => {
      await begin();
      throw new Error("the end");
    });
  },
  "a web Worker is terminated"() {
    const worker = new Worker(WORKER, { type: "module", name: underWay });
    worker.onmessage = () => terminate(worker);
  },
  async "a node:worker_threads Worker is terminated"() {
    const { Worker } = await import("node:worker_threads");
    const worker = new Worker(WORKER, { workerData: underWay });
    worker.on("message", () => terminate(worker));
  },
  async "--watch restarts"() {
    if (lib.countRun() === 1) {
      await begin();
      const change = () => Deno.writeTextFileSync(scratch, `${Date.now()}`);
      change();
      // The watcher may not have been ready for the first change.
      setInterval(change, 1000);
      setInterval(block, 1);
    } else {
      await seeItFinish();
      // Under --watch, Deno.exit may end only the run.
      lib.quit(5);
    }
  },
};

export type Ending = keyof typeof ENDINGS;

await ENDINGS[ending as Ending]();
