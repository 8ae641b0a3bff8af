/**
 * `pointer[i]` and `view[i]`. A Proxy at the end of the prototype chain gets only
 * the keys that nothing before it has, so `at`, `value` and the rest pay nothing.
 *
 * @module
 */

import { ELEMENT, RECORD, TARGET } from "./model.ts";

/** A pointer or an array view. */
interface Indexed {
  at(index: number): unknown;
  set(index: number, value: unknown): void;
}

/** Throws if a key that is neither an index nor a member must not be used so. */
export type KeyCheck<Receiver> = (
  receiver: Receiver,
  key: string | symbol,
  use: "read" | "set",
) => void;

/**
 * The number that `key` was made from, if any. Fractions, NaN and huge bigints
 * count too, so that `at` can refuse them.
 */
function indexIn(key: string | symbol): number | undefined {
  if (typeof key !== "string") return undefined;
  const index = +key;
  return `${index}` === key || /^-?\d+$/.test(key) ? index : undefined;
}

/** Makes the end of a prototype chain, which sends indexes to `at` and `set`. */
export function indexedPrototype<Receiver>(check: KeyCheck<Receiver>): object {
  const proxy = new Proxy({}, {
    get(target, key, receiver: Receiver & Indexed): unknown {
      const index = indexIn(key);
      if (index !== undefined) return receiver.at(index);
      if (key in target) return Reflect.get(target, key, receiver);
      check(receiver, key, "read");
      return undefined;
    },
    set(target, key, value, receiver: Receiver & Indexed): boolean {
      const index = indexIn(key);
      if (index !== undefined) {
        receiver.set(index, value);
        return true;
      }
      check(receiver, key, "set");
      return Reflect.set(target, key, value, receiver);
    },
    // JS does not tell this trap which object was asked, so it cannot know the
    // length. Array's methods skip what is not `in`, and stop at the length.
    has(target, key): boolean {
      const index = indexIn(key);
      if (index === undefined) return key in target;
      return index >= 0 && Number.isSafeInteger(index);
    },
  });
  // Calls and `await` look these up. Finding them here avoids the slow Proxy.
  const absent = { value: undefined, writable: true };
  return Object.create(proxy, {
    [TARGET]: absent,
    [ELEMENT]: absent,
    [RECORD]: absent,
    then: absent,
  });
}
