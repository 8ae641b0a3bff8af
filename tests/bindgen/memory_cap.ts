// Preload this to kill a process that passes 1 GB, even while C blocks its main thread.
import process from "node:process";
import { isMainThread, Worker } from "node:worker_threads";

if (isMainThread) new Worker(new URL(import.meta.url)).unref();
else {
  setInterval(() => {
    if (Deno.memoryUsage().rss > 2 ** 30) process.kill(process.pid, "SIGKILL");
  }, 50);
}
