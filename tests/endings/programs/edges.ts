// Programs for edges_test.ts, which says what each must do. The argument names one.
import { dlopen, Pointer } from "../../../mod.ts";
import { dispatcher } from "../../../src/callback/dispatch.ts";
import { fixture } from "../../support/native.ts";
import {
  block,
  lib,
  library,
  MakeLarge,
  Question,
  startAsking,
  until,
} from "./library.ts";

const join = library.variant("join", { nonblocking: true });

/** Holds the event loop up until a thread waits in a callback. */
function awaitThread() {
  while (!dispatcher().relay.hasWaiting) block(1);
}

/** Starts a thread that waits in `ask`. */
function leaveWaiting(ask: Parameters<typeof lib.startAsking>[0]) {
  lib.startAsking(ask);
  awaitThread();
}

/** Starts a Worker that runs the program `name`, and waits for its message. */
function startWorker(name: string) {
  const worker = new Worker(import.meta.url, { type: "module", name });
  return new Promise<{ worker: Worker; data: bigint }>((resolve) =>
    worker.onmessage = ({ data }) => resolve({ worker, data })
  );
}

const post = (message: unknown) =>
  (self as unknown as Worker).postMessage(message);

/** Whether a Worker's thread is left, or one that it started, which inherits its name. */
function hasWorkerThreads() {
  return Deno.readDirSync("/proc/self/task").some(({ name }) => {
    try {
      return Deno.readTextFileSync(`/proc/self/task/${name}/comm`)
        .startsWith("worker-");
    } catch {
      return false; // It has just ended.
    }
  });
}

/** Each block of stubs has one mapping that is executable, read-only and anonymous. */
const countBlocks = () =>
  Deno.readTextFileSync("/proc/self/maps").match(/ r-xp 0+ 00:00 0 *$/gm)!
    .length;

const PROGRAMS = {
  async exitInCallback() {
    lib.joinInAtexit();
    await startAsking(
      Question.callback(() => lib.countAnswers() < 2 ? 1 : Deno.exit(3)),
    );
  },
  throwBeforeFirstAnswer() {
    lib.joinInDestructor();
    leaveWaiting(Question.callback(() => 1));
    throw new Error("the end");
  },
  async callInUnload() {
    const ask = Question.callback(() => 1);
    await startAsking(ask);
    addEventListener("unload", () => console.log(ask()));
    if (Deno.args[1] === "exit") Deno.exit(0);
  },
  exitInEarlierListener() {
    addEventListener("unload", () => Deno.exit(3));
    lib.askInAtexit(Question.callback(() => 1));
  },
  exitFromC() {
    lib.askInAtexit(Question.callback(() => 1));
    lib.quit(3);
  },
  async disposeUnderThread() {
    const ask = Question.callback(() => 1, { threadSafe: true });
    leaveWaiting(ask);
    ask[Symbol.dispose]();
    await join();
  },
  async disposeAnother() {
    const other = Question.callback(() => 1);
    leaveWaiting(Question.callback(() => (console.log("asked"), 0)));
    other[Symbol.dispose]();
    await join();
  },
  async withoutNodeApi() {
    Reflect.deleteProperty(globalThis, "process");
    lib.joinInAtexit();
    await startAsking();
  },
  async timerAmongThreads() {
    // No answer is given until the other thread waits, so the queue is never empty.
    const ask = Question.callback(() => (awaitThread(), 1));
    lib.startAsking(ask);
    lib.startAsking(ask);
    await until(() => lib.countAnswers() > 50);
    console.log("the timer ran");
    lib.quitAtOnce(0);
  },
  async cancelThread() {
    const { cancel } =
      dlopen(fixture("endings"), { cancel: "void cancel(void)" }).symbols;
    leaveWaiting(Question.callback(() => (console.log("asked"), 1)));
    cancel();
    block();
    await join();
  },

  async endUnderWorker() {
    await startWorker("askAtExit");
    if (Deno.args[1] === "exit") Deno.exit(1);
    throw new Error("the end");
  },
  askAtExit() {
    lib.askInAtexit(Question.callback(() => 0, { threadSafe: true }));
    post(0n);
  },

  async largeResult() {
    const { worker, data } = await startWorker("makeLarge");
    await terminateAndJoin(worker);
    console.log(lib.isZeroed(Pointer.from(data)));
  },
  async makeLarge() {
    const make = MakeLarge.callback(() => ({ words: Array(8).fill(2n) }));
    await startAsking(Question.callback(() => 1, { threadSafe: true }));
    post(make.pointer.address);
  },

  async manyWorkers() {
    const counts = [];
    for (let i = 0; i < 4; i++) {
      const { worker, data } = await startWorker("leaveThreadWaiting");
      if (!data) throw new Error("the Worker's thread has another name");
      await terminateAndJoin(worker);
      await until(() => !hasWorkerThreads());
      counts.push(countBlocks());
    }
    console.error(counts[3] - counts[0]);
  },
  leaveThreadWaiting() {
    leaveWaiting(Question.callback(() => 1));
    post(hasWorkerThreads());
    close();
  },

  joinWaitingThread() {
    leaveWaiting(Question.callback(() => 1));
    lib.join();
  },
  pollForWaitingThread() {
    leaveWaiting(Question.callback(() => 1));
    lib.pollUntilIdle();
  },
  async sleepWhileThreadWaits() {
    leaveWaiting(Question.callback(() => 0));
    lib.sleepFor(5);
    await join();
  },
  async computeWhileThreadWaits() {
    leaveWaiting(Question.callback(() => 0));
    for (const start = performance.now(); performance.now() - start < 4500;);
    await join();
  },
  async blockTwoThreads() {
    const ask = Question.callback(() => 0);
    leaveWaiting(ask);
    lib.startAsking(ask);
    block(5500);
    await until(() => lib.countBusy() === 0);
  },
  async sleepAlone() {
    await startAsking(Question.callback(() => +(lib.countAnswers() < 3)));
    await join();
    lib.sleepFor(4);
  },
};

/** Terminates a Worker, and waits until the thread that asks it has got zero. */
function terminateAndJoin(worker: Worker) {
  worker.terminate();
  return join();
}

export type Program = keyof typeof PROGRAMS;

await PROGRAMS[(self.name || Deno.args[0]) as Program]();
