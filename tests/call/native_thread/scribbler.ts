// Starts a call that writes to JS memory until it is stopped. The memory is large
// enough for the system to unmap it when it is freed, so a late write crashes.
import { c, dlopen, NativeThread } from "../../../mod.ts";

export const SIZE = 40 << 20;

/** Binds the fixture `threads`, with a new thread. */
export function openScribbler(path: string) {
  const thread = new NativeThread();
  const library = dlopen(path, {
    scribble: { prototype: "void scribble(void *, size_t)", thread },
    scribble_at: { prototype: "void scribble_at(void *, int, size_t)", thread },
    stop: "void stop(void)",
    await_pass: "void await_pass(void)",
    linger_at_exit: "void linger_at_exit(void)",
  });
  return { thread, ...library.symbols };
}

type Scribbler = ReturnType<typeof openScribbler>;

const largeHolder = () => c.array(c.uint8, SIZE).holder();

function scribbleAtEndOfTable(lib: Scribbler, length: number): Promise<void> {
  const table = c.array(c.pointer, length).create();
  for (let i = 0; i < length - 1; i++) table.set(i, c.int.holder());
  table.set(length - 1, largeHolder());
  return lib.scribble_at(table, length - 1, SIZE);
}

/** The ways to give C the memory. */
export const SCRIBBLES: Record<string, (lib: Scribbler) => Promise<void>> = {
  holder: (lib) => lib.scribble(largeHolder(), SIZE),
  "disposed holder"(lib) {
    using bytes = largeHolder();
    return lib.scribble(bytes, SIZE);
  },
  field: (lib) => scribbleAtEndOfTable(lib, 2),
  "far field": (lib) => scribbleAtEndOfTable(lib, 1000),
};
