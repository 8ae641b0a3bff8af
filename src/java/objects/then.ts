// A promise takes any object with a `then` method for another promise, and calls
// it. Some Java classes have such a method, which means something else.

import { Handle } from "../messages/handle.ts";

const hidden = new WeakSet<object>();

/** Defines a Java method named `then`, which {@linkcode hideThenOnce} can hide. */
export function defineThen(target: object, method: unknown): void {
  Reflect.defineProperty(target, "then", {
    configurable: true,
    get(): unknown {
      return hidden.delete(this) ? undefined : method;
    },
  });
}

/** Readies a value to be returned from an async function, which looks for `then` once. */
export function hideThenOnce(value: unknown): unknown {
  if (value instanceof Handle && "then" in value) hidden.add(value);
  return value;
}
