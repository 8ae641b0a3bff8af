/** A script that uses a `NativeThread` and `unwind`, with only the C library. */
export const EXITS = `
  import { c, dlopen, NativeThread } from "@holdfast/ffi";
  const Compare = c.fn({ parameters: [c.pointer, c.pointer], result: c.int });
  using thread = new NativeThread();
  const libc = dlopen("c", {
    close: { prototype: "int close(int)", thread, errno: true },
    usleep: { prototype: "int usleep(unsigned)", thread },
    qsort: "void qsort(void *, size_t, size_t, Compare)",
  }, { types: { Compare } });

  await libc.symbols.usleep(2000);
  const { errno } = await libc.symbols.close(-1);
  const numbers = Int32Array.of(3, 1, 2);
  await libc.variant("qsort", { thread })(numbers, 3, 4, (a, b) =>
    a.cast(c.int).value - b.cast(c.int).value);

  let calls = 0, caught = 0;
  for (let i = 0; i < 100; i++) {
    try {
      libc.variant("qsort", { unwind: true })(new Int32Array(8), 8, 4, () => {
        throw ++calls;
      });
    } catch (error) {
      if (error === calls) caught++;
    }
  }
  console.log(errno, numbers.join(), calls, caught);`;

/** What that prints. */
export const EXITS_RESULT = "9 1,2,3 100 100";
