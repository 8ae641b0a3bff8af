/**
 * Remembers what was compiled for a signature, by the values that the user wrote
 * for it. Variants, dynamic calls and variadic functions look here on every call.
 *
 * @module
 */

import { Descriptor } from "../types/descriptor.ts";

/** Types that are made anew for each call must not pile up. */
const MOST_BRANCHES = 1024;
/** Equal to nothing that a user can write. */
const NO_KEY = {};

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
  #lastName = "";
  #lastNamed: SignatureCache<Value> | undefined = undefined;

  /** The branch for `key`. Arrays and Deno's `{ struct }` go by their contents. */
  at(key: unknown): SignatureCache<Value> {
    // Names have a comparison of their own, which V8 then does without a call.
    if (typeof key === "string") {
      if (key !== this.#lastName || this.#lastNamed === undefined) {
        this.#lastNamed = this.#branchOf(key);
        this.#lastName = key;
      }
      return this.#lastNamed;
    }
    return key === this.#lastKey ? this.#last : this.#find(key);
  }

  /** The branch for all of `keys`, one after another. */
  atEach(keys: readonly unknown[]): SignatureCache<Value> {
    if (keys.length === 0) return this;
    let branch = this.at(keys[0]);
    for (let i = 1; i < keys.length; i++) branch = branch.at(keys[i]);
    return branch;
  }

  #branchOf(primitive: unknown): SignatureCache<Value> {
    const branches = this.#byValue ??= new Map();
    let next = branches.get(primitive);
    if (next === undefined) {
      if (branches.size >= MOST_BRANCHES) branches.clear();
      branches.set(primitive, next = new SignatureCache());
    }
    return next;
  }

  #find(key: unknown): SignatureCache<Value> {
    if (typeof key !== "object" || key === null) {
      this.#lastKey = key;
      return this.#last = this.#branchOf(key);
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
