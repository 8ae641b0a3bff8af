// Stands in for @std/assert where that is not in Deno's cache. The signatures
// are std's, and whatever passes here must pass there.
import node from "node:assert/strict";

// deno-lint-ignore no-explicit-any
type ErrorClass<E extends Error> = abstract new (...args: any[]) => E;

/** Throws unless `expr` is truthy. */
export function assert(
  expr: unknown,
  msg = "Expected a truthy value",
): asserts expr {
  if (!expr) node.fail(msg);
}

/** Throws unless the two are deeply equal. */
export function assertEquals<T>(actual: T, expected: T, msg?: string): void {
  withMessage(msg, () => node.deepEqual(actual, expected));
  refuseHiddenState(actual, expected);
}

/** Throws unless the two are the same by `Object.is`. */
export function assertStrictEquals<T>(
  actual: unknown,
  expected: T,
  msg?: string,
): asserts actual is T {
  withMessage(msg, () => node.equal(actual, expected));
}

/** Throws unless `actual` matches `expected`. */
export function assertMatch(
  actual: string,
  expected: RegExp,
  msg?: string,
): void {
  withMessage(msg, () => node.match(actual, expected));
}

/** Throws unless `actual` contains `expected`. */
export function assertStringIncludes(
  actual: string,
  expected: string,
  msg?: string,
): void {
  withMessage(
    msg,
    () =>
      assert(
        actual.includes(expected),
        `Expected "${actual}" to contain "${expected}"`,
      ),
  );
}

/** Returns what `fn` throws, after checking its class and part of its message. */
export function assertThrows(fn: () => unknown, msg?: string): unknown;
export function assertThrows<E extends Error = Error>(
  fn: () => unknown,
  type: ErrorClass<E>,
  includes?: string,
  msg?: string,
): E;
export function assertThrows(
  fn: () => unknown,
  type?: ErrorClass<Error> | string,
  includes?: string,
  msg?: string,
): unknown {
  try {
    fn();
  } catch (error) {
    return checkError(error, type, includes, msg);
  }
  withMessage(
    typeof type === "string" ? type : msg,
    () => node.fail("Expected the function to throw"),
  );
}

/** Like `assertThrows` for a rejection. Throwing at once is a failure. */
export function assertRejects(
  fn: () => PromiseLike<unknown>,
  msg?: string,
): Promise<unknown>;
export function assertRejects<E extends Error = Error>(
  fn: () => PromiseLike<unknown>,
  type: ErrorClass<E>,
  includes?: string,
  msg?: string,
): Promise<E>;
export async function assertRejects(
  fn: () => PromiseLike<unknown>,
  type?: ErrorClass<Error> | string,
  includes?: string,
  msg?: string,
): Promise<unknown> {
  return await fn().then(
    () =>
      withMessage(
        typeof type === "string" ? type : msg,
        () => node.fail("Expected the function to reject"),
      ),
    (error) => checkError(error, type, includes, msg),
  );
}

function checkError(
  error: unknown,
  type?: ErrorClass<Error> | string,
  includes?: string,
  msg?: string,
): unknown {
  if (typeof type !== "function") return error;
  withMessage(msg, () => {
    assert(
      error instanceof Error && error instanceof type,
      `Expected a ${type.name}, got ${Deno.inspect(error)}`,
    );
    assertStringIncludes(error.message, includes ?? "");
  });
  return error;
}

/** Adds the caller's message to a failure; node's own would replace the diff. */
function withMessage(msg: string | undefined, check: () => void): void {
  try {
    check();
  } catch (error) {
    if (msg === undefined) throw error;
    node.fail(`${msg}: ${(error as Error).message}`);
  }
}

/** Node ignores the inherited getters that std compares, so it would call any two views equal. */
function refuseHiddenState(a: unknown, b: unknown): void {
  if (a === b || typeof a !== "object" || a === null) return;
  if (ArrayBuffer.isView(a) || a instanceof ArrayBuffer) return;
  if ([Map, Set, Date, RegExp, URL, Error].some((type) => a instanceof type)) {
    return;
  }
  const plain = Array.isArray(a) ||
    [null, Object.prototype].includes(Object.getPrototypeOf(a));
  assert(
    plain || Object.keys(a).length > 0,
    "Cannot compare objects whose state is private: compare plain data",
  );
  for (const [key, value] of Object.entries(a)) {
    refuseHiddenState(value, Reflect.get(b as object, key));
  }
}
