// Transfers and drops a buffer while C waits to write to it. Needs --expose-gc.
import { dlopen, NativeThread } from "../../../mod.ts";

// So large that freeing it unmaps it, and a late write fails.
const SIZE = 1 << 26;
const prototype = "ssize_t read(int, void *, size_t)";

using thread = new NativeThread();
using libc = dlopen("c", {
  pipe: "int pipe(int *)",
  write: "ssize_t write(int, const char *, size_t)",
  nonblocking: { prototype, nonblocking: true },
  onThread: { prototype, thread },
  ofDeno: {
    name: "read",
    parameters: ["i32", "buffer", "usize"],
    result: "isize",
    nonblocking: true,
  },
});
const { pipe, write, nonblocking, onThread, ofDeno } = libc.symbols;
const ends = new Int32Array(2);
pipe(ends);

for (const read of [nonblocking, onThread, ofDeno]) {
  const bytes = new Uint8Array(SIZE);
  const call = read(ends[0], bytes, 1n);
  bytes.buffer.transfer(0);
  for (let i = 0; i < 3; i++) {
    await new Promise((resolve) => setTimeout(resolve));
    gc();
  }
  write(ends[1], "x", 1);
  console.log(Number(await call));
}
