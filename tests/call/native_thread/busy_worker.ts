// The Worker of terminates.ts.
import { dlopen, NativeThread } from "../../../mod.ts";
import { openScribbler, SCRIBBLES } from "./scribbler.ts";

const { path, exits, memory } = Object.fromEntries(
  new URL(import.meta.url).searchParams,
);
const lib = openScribbler(path);
export const idle = new NativeThread();
const watcher = dlopen(exits, { watch: "void watch_thread(void)" });
watcher.symbols.watch();
await watcher.variant("watch", { thread: idle })();
await watcher.variant("watch", { thread: lib.thread })();

SCRIBBLES[memory](lib);
// This call never starts, and must not keep its hold for ever.
lib.scribble(new Uint8Array(1), 1);
if (memory === "holder") {
  // This ends only the Worker, and before any microtask has run.
  lib.await_pass();
  Deno.exit();
}
