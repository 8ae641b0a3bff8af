import { BLOCK } from "../model.ts";

/** Whether `value` is an object that is only its keys. One of Deno's pointers is not. */
export function isPlainObject(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return true;
  if (prototype === null) return Object.keys(value).length > 0;
  return !(BLOCK in value) && !(Symbol.iterator in value) &&
    Object.prototype.toString.call(value) === "[object Object]";
}
