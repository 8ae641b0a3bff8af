// Throws while C writes. Arguments: the fixture, the kind of memory, and when to throw.
import { openScribbler, SCRIBBLES } from "./scribbler.ts";

const [path, memory, when] = Deno.args;
if (when === "unseen") {
  // As with --watch, which ends a script without any event.
  for (const type of ["error", "unhandledrejection"]) {
    addEventListener(type, (event) => event.stopImmediatePropagation());
  }
}
const lib = openScribbler(path);
lib.linger_at_exit();

function start(): void {
  SCRIBBLES[memory](lib);
  lib.await_pass();
}

function fail(): never {
  throw new Error("unrelated");
}

if (when === "in the same task") {
  setTimeout(() => (start(), fail()));
} else {
  start();
  await new Promise((resolve) => setTimeout(resolve));
  if (when === "by a rejection") Promise.resolve().then(fail);
  else fail();
}
