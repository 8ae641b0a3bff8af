/**
 * The keys of a user's object. Inherited ones count, but not those that some
 * script has put on `Object.prototype`, which every object seems to have.
 *
 * @module
 */

import { kindInOtherCopy } from "../errors/other_copy.ts";

/** Whether the keys of `value` can be read as a table, such as of fields or options. */
export function isTable(value: unknown): value is object {
  return typeof value === "object" && value !== null && !Array.isArray(value) &&
    !kindInOtherCopy(value);
}

/** Whether `key` is on `object` or a prototype other than `Object.prototype`. */
export function hasKey(object: object, key: string): boolean {
  let holder: object | null = object;
  while (holder !== null && holder !== Object.prototype) {
    if (Object.hasOwn(holder, key)) return true;
    holder = Object.getPrototypeOf(holder);
  }
  return false;
}

/** `object`, or a stand-in for it in which the keys that it only seems to have are undefined. */
export function withoutStrayKeys<T>(object: T): T {
  if (typeof object !== "object" || object === null) return object;
  for (const _key in Object.prototype) {
    return new Proxy(object, {
      get: (_, key) =>
        typeof key === "symbol" || hasKey(object, key)
          ? Reflect.get(object, key)
          : undefined,
    });
  }
  return object;
}
