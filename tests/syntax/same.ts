// Compares types in tests that only have to compile.
import type { FunctionType } from "../../src/call/api.ts";
import type { UnknownSignature } from "../../src/syntax/static_prototype.ts";
import type {
  AnyType,
  ArrayType,
  In,
  InputOf,
  PointerType,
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
    S extends { variadic: infer Flag extends true | "printf" } ? Flag : false,
  ]
  : never;

type Traits<T> = T extends FunctionType<infer S> ? ["function", Outline<S>]
  : T extends PointerType<infer Target> ? ["pointer", Traits<Target>]
  : T extends In<infer Target> ? ["in", Traits<Target>]
  : T extends ArrayType<infer Element> ? ["array", Traits<Element>]
  : T extends AnyType
    ? { value: ValueOf<T>; input: InputOf<T>; as: RepresentationOf<T> }
  : "unknown";

/** As `Same`, but any part of `Read` may also be `unknown`. */
export type SameOrUnknown<Read, Actual> = Read extends
  Omit<UnknownSignature, "variadic"> ? UnknownSignature extends Read ? true
  : Within<Outline<Read>, Outline<Actual>>
  : false;

type Within<Read, Actual> = Read extends "unknown" ? true
  : [Read, Actual] extends [[infer A, ...infer As], [infer B, ...infer Bs]]
    ? Within<A, B> extends true ? Within<As, Bs> : false
  : Equal<Read, Actual>;
