// Control over V8's optimiser and collector.

/** What Deno must be started with for this module to work. */
export const V8_FLAGS = "--v8-flags=--allow-natives-syntax,--expose-gc";

type Callable = (...args: never[]) => unknown;

/** Enough calls for every callee to gather the feedback that inlining needs. */
const WARM_UP_CALLS = 30;

/** V8 drops optimised code that meets something new, so one try may not do. */
const ATTEMPTS = 10;

function intrinsic(name: string): (fn: Callable) => unknown {
  return new Function("fn", `return %${name}(fn);`) as (
    fn: Callable,
  ) => unknown;
}

/**
 * Runs `check` once cold, warms it up, and runs it again as TurboFan code, the
 * tier that makes fast calls. Throws if V8 will not keep it optimised.
 *
 * `callees` are optimised too. Name a function there if `check` reaches it only
 * through code that V8 may not inline, such as `assertThrows`.
 */
export function coldAndHot(check: () => unknown, ...callees: Callable[]): void {
  if (check() instanceof Promise) {
    throw new TypeError(
      "Cannot optimise an async check: it must be synchronous",
    );
  }
  const functions = [...callees, check];
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    functions.forEach(intrinsic("PrepareFunctionForOptimization"));
    for (let i = 0; i < WARM_UP_CALLS; i++) check();
    functions.forEach(intrinsic("OptimizeFunctionOnNextCall"));
    check();
    if (intrinsic("ActiveTierIsTurbofan")(check)) return;
  }
  throw new Error(
    `Cannot run the check hot: V8 deoptimised it ${ATTEMPTS} times`,
  );
}

/** Collects all garbage and lets finalizers run, also those that others set free. */
export async function collectGarbage(): Promise<void> {
  const { gc } = globalThis as unknown as { gc: () => void };
  for (let round = 0; round < 4; round++) {
    // A WeakRef holds its target, and finalizers wait, until the task ends.
    await new Promise((resolve) => setTimeout(resolve, 0));
    gc();
  }
  await new Promise((resolve) => setTimeout(resolve, 1));
}
