/**
 * Remembers what was compiled for a signature, by the values that the user wrote
 * for it. Variants, dynamic calls and variadic functions look here on every call.
 *
 * @module
 */

import { Descriptor } from "../types/descriptor.ts";

/** Types that are made anew for each call must not pile up. */
const MOST_BRANCHES = 1024;
/** No type has this name. It is a string because V8 then compares names by their address. */
const NO_KEY = "\0no key";

/**
 * A tree with one level for each value that was written. A lookup builds no key and
 * allocates nothing: `cache.at(result).atEach(parameters).value ??= compile()`.
 */
export class SignatureCache<Value> {
  /** What was stored for the path that leads here. */
  value: Value | undefined = undefined;
  #byValue: Map<unknown, SignatureCache<Value>> | undefined;
  #byObject: WeakMap<object, SignatureCache<Value>> | undefined;
  // A loop asks for the same path each time, and comparing is faster than hashing.
  #lastKey: unknown = NO_KEY;
  #last: SignatureCache<Value> = this;

  /** The branch for `key`. Arrays and Deno's `{ struct }` go by their contents. */
  at(key: unknown): SignatureCache<Value> {
    return key === this.#lastKey ? this.#last : this.#find(key);
  }

  /** The branch for all of `keys`, one after another. */
  atEach(keys: readonly unknown[]): SignatureCache<Value> {
    if (keys.length === 0) return this;
    let branch = this.at(keys[0]);
    for (let i = 1; i < keys.length; i++) branch = branch.at(keys[i]);
    return branch;
  }

  #find(key: unknown): SignatureCache<Value> {
    if (typeof key !== "object" || key === null) {
      const branches = this.#byValue ??= new Map();
      let next = branches.get(key);
      if (next === undefined) {
        if (branches.size >= MOST_BRANCHES) branches.clear();
        branches.set(key, next = new SignatureCache());
      }
      this.#lastKey = key;
      return this.#last = next;
    }
    const branches = this.#byObject ??= new WeakMap();
    let next = branches.get(key);
    if (next === undefined) {
      const list = Array.isArray(key)
        ? key
        : Object.hasOwn(key, "struct") && Reflect.get(key, "struct");
      if (Array.isArray(list)) {
        return this.at(list === key ? Array : Object).at(list.length)
          .atEach(list);
      }
      branches.set(key, next = new SignatureCache());
    }
    // Any other object, such as a NativeThread, must stay free to be collected.
    if (!(key instanceof Descriptor)) return next;
    this.#lastKey = key;
    return this.#last = next;
  }
}
