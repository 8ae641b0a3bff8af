// Compares types in tests that only have to compile.
import type { FunctionType } from "../../src/call/api.ts";
import type { AnyType, ArrayType, PointerType } from "../../src/types/api.ts";
import type {
  InputOf,
  RepresentationOf,
  ValueOf,
} from "../../src/types/api.ts";

/** True only for identical types; `any` and `unknown` match nothing else. */
export type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends
  (<T>() => T extends B ? 1 : 2) ? true
  : false;

/** Whether two signatures have the same descriptors, `readonly` aside. */
export type Same<A, B> = Equal<Outline<A>, Outline<B>>;

/** Compiles only if `Verdict` is true. */
export function expectType<Verdict extends true>(): Verdict[] {
  return [];
}

type Outline<S> = S extends { parameters: infer P; result: infer R } ? [
    { -readonly [K in keyof P]: Traits<P[K]> },
    Traits<R>,
    S extends { variadic: true } ? true : false,
  ]
  : never;

type Traits<T> = T extends FunctionType<infer S> ? ["function", Outline<S>]
  : T extends PointerType<infer Target> ? ["pointer", Traits<Target>]
  : T extends ArrayType<infer Element> ? ["array", Traits<Element>]
  : T extends AnyType ? [ValueOf<T>, InputOf<T>, RepresentationOf<T>]
  : "unknown";
