// Source text for child processes: calls that want the thunks, and work without them too.

/** Defines `workout()`, which gives {@linkcode WORKOUT_RESULT}, and imports what the thunks export. */
export const WORKOUT = `
  import { c, dlopen } from "@holdfast/ffi";
  import { loadCallbackThunks, loadThunks, thunksUnavailable } from "checkout/src/platform/thunks/load.ts";
  function workout() {
    const Quotient = c.struct("lldiv_t", { quot: c.longlong, rem: c.longlong });
    const { lldiv, qsort, strtoll } = dlopen("c", {
      lldiv: { parameters: [c.longlong, c.longlong], result: Quotient },
      qsort: "void qsort(void *, size_t, size_t, int (*)(int *, int *))",
      strtoll: { parameters: [c.string, c.ptr(c.void), c.int], result: c.longlong, errno: "crt" },
    }).symbols;
    const numbers = new Int32Array([3, 1, 2]);
    qsort(numbers, 3, 4, (a, b) => a.value - b.value);
    const { quot, rem } = lldiv(47, 5);
    return [quot, rem, numbers, strtoll("9".repeat(30), null, 10).errno].join(" ");
  }`;

/** A quotient, a remainder, a sorted array and ERANGE. */
export const WORKOUT_RESULT = "9 2 1,2,3 34";

/** Defines `inWorkers(count)`, which runs the workout in so many Workers at once. Follows {@linkcode WORKOUT}. */
export const IN_WORKERS = `
  if (self.name) {
    postMessage(workout() + thunksUnavailable());
    await new Promise(() => setInterval(() => {}, 1000));
  }
  const inWorkers = (count) => Promise.all(Array.from({ length: count }, async () => {
    const worker = new Worker(import.meta.url, { type: "module", name: "worker" });
    const { data } = await new Promise((resolve) => worker.onmessage = resolve);
    worker.terminate();
    return data;
  }));`;
