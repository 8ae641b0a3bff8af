import type {
  AnyType,
  IntegerType,
  OwnerOptions,
  ParameterInput,
  Pointer,
  PointerType,
  Resolved,
  StringType,
  StructType,
  StructView,
} from "../types/api.ts";
import { perType } from "../types/derived.ts";
import { published } from "../types/descriptor.ts";
import { storableType, type Type } from "../types/model.ts";
import { plainChar } from "../types/scalars/integer.ts";
import type { InOut, Out, OwnedType, TypedExtra } from "./api.ts";
import { Directed, Owned } from "./directed.ts";
import { Cast } from "./variadic/cast.ts";

let lastCastTo: Type = plainChar;

const outOf = perType((type) => new Directed("out", type));
const inoutOf = perType((type) => new Directed("inout", type));

/**
 * A `T *` parameter that the JS call leaves out. The call returns
 * `[result, ...outs]`, without `result` where that is void.
 *
 * @example
 * ```ts
 * import { c, dlopen } from "@holdfast/ffi";
 *
 * using libm = dlopen("m", {
 *   frexp: { parameters: [c.double, c.out(c.int)], result: c.double },
 * });
 * console.log(libm.symbols.frexp(8)); // [ 0.5, 4 ]
 * ```
 */
export function out<T extends AnyType>(type: T): Out<T> {
  return published(outOf(type));
}

/** A `T *` parameter that takes a plain value, and is returned as `c.out` is. */
export function inout<T extends AnyType>(type: T): InOut<T> {
  return published(inoutOf(type));
}

/**
 * An extra argument of a variadic function, passed as `type` and promoted as C does.
 * `c.cast(c.double, 300)` is what C writes as `300.0`.
 */
export function cast<T extends AnyType>(
  type: T,
  value: ParameterInput<T>,
): TypedExtra {
  // The check is slow beside a call, and a loop casts to the same type each time.
  if (type as unknown !== lastCastTo) {
    lastCastTo = storableType(type, "cast", "the type");
  }
  return published(new Cast(lastCastTo, value));
}

/** A result or `c.out` that becomes an owning pointer, as by `autoRelease`. */
export function owned<Target>(
  type: PointerType<Target>,
  release: (pointer: Pointer<Resolved<Target>>) => void,
  options?: OwnerOptions,
): OwnedType<PointerType<Target>>;
/** A string result or `c.out` that is decoded, and then released at once. */
export function owned<Unit extends string>(
  type: StringType<Unit>,
  release: (pointer: Pointer<IntegerType<Unit>>) => void,
  options?: OwnerOptions,
): OwnedType<StringType<Unit>>;
/**
 * A struct or union by value, as a result or `c.out`, that becomes a disposable view.
 * `release` runs once, with a plain view of it: on dispose, or else at collection.
 */
export function owned<Name extends string, F>(
  type: StructType<Name, F>,
  release: (view: StructView<Name, F>) => void,
  options?: OwnerOptions,
): OwnedType<StructType<Name, F>>;
export function owned(
  type: unknown,
  release: unknown,
  options?: unknown,
): unknown {
  return new Owned(type, release, options);
}
