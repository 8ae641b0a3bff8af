/**
 * The descriptors of C's types. `mod.ts` exports this module as `c`.
 *
 * @module
 */

export * from "./types/primitives.ts";
export {
  alias,
  aligned,
  anonymous,
  array,
  bits,
  chars,
  complex,
  constPointer as in,
  enumeration as enum,
  number,
  opaque,
  ptr,
  struct,
  union,
} from "./types/constructors.ts";
export { fn } from "./callback/constructors.ts";
export { cast, inout, out, owned } from "./call/constructors.ts";
export { inline } from "./call/inline.ts";
