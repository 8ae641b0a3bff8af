// Terminates a Worker while C writes, and waits for the end of its threads.
// Arguments: the fixtures `threads` and `exits`, the kind of memory, and of Worker.
import { Worker as NodeWorker } from "node:worker_threads";
import { dlopen } from "../../../mod.ts";
import { openScribbler } from "./scribbler.ts";

const [path, exits, memory, kind] = Deno.args;
const { stop, await_pass } = openScribbler(path);
const { ended_threads } = dlopen(exits, {
  ended_threads: "int ended_threads(void)",
}).symbols;
const pause = (ms: number) => new Promise((done) => setTimeout(done, ms));

function threadIds(): string[] {
  if (Deno.build.os !== "linux") return [];
  return Array.from(Deno.readDirSync("/proc/self/task"), ({ name }) => name);
}

/** The threads of Deno's pools. Deno may start others at any time, which stay. */
function poolThreads(): string[] {
  return threadIds().filter((id) => {
    try {
      return Deno.readTextFileSync(`/proc/self/task/${id}/comm`).startsWith(
        "tokio",
      );
    } catch {
      return false; // It has just ended.
    }
  });
}

const { started } = dlopen(path, {
  started: { prototype: "void await_pass(void)", nonblocking: true },
}).symbols;
const hasStarted = started(), before = new Set(threadIds());

const url = new URL("busy_worker.ts", import.meta.url);
url.search = `${new URLSearchParams({ path, exits, memory })}`;
const worker = kind === "web"
  ? new Worker(url, { type: "module" })
  : new NodeWorker(`import(${JSON.stringify(url)})`, { eval: true });

await hasStarted;
worker.terminate();
// The idle thread ends just before the Worker's memory is freed.
while (ended_threads() < 1) await pause(1);
await pause(200);
await_pass();
stop();
// The busy thread and the Worker's own end too. Linux also shows those of its pool.
while (ended_threads() < 3) await pause(1);
while (poolThreads().some((id) => !before.has(id))) await pause(1);
