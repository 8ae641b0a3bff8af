import type * as api from "./api.ts";
import { complexOf } from "./complex.ts";
import { published } from "./descriptor.ts";
import { Incomplete } from "./incomplete.ts";
import { checkedCount, checkedName, storableType } from "./model.ts";
import { constPointerTo, pointerTypeTo } from "./pointers/pointer_type.ts";
import { ArrayOf, arrayOf } from "./records/array.ts";
import { charsOf } from "./records/chars.ts";
import {
  Alias,
  alignedField,
  anonymousField,
  bitField,
  flexibleField,
} from "./records/fields.ts";
import { RecordOf } from "./records/record.ts";
import { enumType } from "./scalars/enum.ts";
import { asNumber } from "./scalars/integer.ts";

/**
 * The same C integer as `type`, read as a number. Reading a value that a number
 * cannot hold exactly is a RangeError.
 */
export function number<Representation extends string>(
  type: api.BigIntegerType<Representation> | api.IntegerType<Representation>,
): api.IntegerType<Representation> {
  return published(asNumber(type));
}

/**
 * `T _Complex`, for a float type `T`. It reads as `{ re, im }`.
 *
 * @example
 * ```ts
 * import { c } from "@holdfast/ffi";
 *
 * const z = c.complex(c.double).holder({ re: 3, im: 4 });
 * console.log(z.value); // { re: 3, im: 4 }
 * ```
 */
export function complex<Part extends api.FloatRepresentation>(
  part: api.FloatType<Part>,
): api.ComplexType<Part> {
  return published(complexOf(part));
}

/**
 * `T *`. Give `() => T` for a type that is declared later or refers to itself.
 *
 * @example
 * ```ts
 * import { c, ref } from "@holdfast/ffi";
 *
 * const Node = c.struct("Node", { value: c.int, next: c.ptr(() => Node) });
 * const head = Node.create({ next: ref(Node.create({ value: 2 })) });
 * console.log(head.next?.value.value); // 2
 * ```
 */
export function ptr<T extends api.AnyType | (() => void)>(
  target: T,
): api.PointerType<T> {
  return published(pointerTypeTo(target));
}

/**
 * A `const T *` parameter. It takes all that `c.ptr(T)` does, and also a plain object,
 * a JS array or, for bytes, a string: C gets a copy that lasts for the call.
 *
 * @example
 * ```ts
 * import { c, dlopen } from "@holdfast/ffi";
 *
 * using libc = dlopen("c", {
 *   memcmp: { parameters: [c.in(c.uint8), c.in(c.void), c.size_t], result: c.int },
 * });
 * console.log(libc.symbols.memcmp([104, 105], "hi", 2)); // 0
 * ```
 */
export function constPointer<T extends api.AnyType | (() => void)>(
  target: T,
): api.In<T> {
  return published(constPointerTo(target));
}

/** A type known only by name. Pointers to two opaque types never mix. */
export function opaque<const Name extends string>(
  name: Name,
): api.OpaqueType<Name> {
  return published(new Incomplete(checkedName(name, "an opaque type")));
}

/**
 * An enum. Without `base` it is an `int`, or the first of `unsigned int`, `int64_t`
 * and `uint64_t` that holds every member. If a member is a bigint, so are its values.
 */
export function enumeration<
  const Members extends api.EnumMembers,
  Representation extends string = "i32" | "u32",
>(
  name: string,
  members: Members,
  base?: api.IntegerType<Representation> | api.BigIntegerType<Representation>,
): api.EnumType<Members, NoInfer<Representation>> {
  return published(enumType(checkedName(name, "an enum"), members, base));
}

/**
 * A struct, laid out as this platform's C compiler does it.
 *
 * - Writing any property of a view but a field is an error.
 * - Fields are not own properties. `Object.keys(view)` is empty, and a struct made
 *   from `{ ...view }` is refused: write `{ ...S.toObject(view), x: 1 }`.
 *   `structuredClone` and `postMessage` give `{}` for a view or a pointer. Node's
 *   `deepStrictEqual` compares views by contents, and pointers by address.
 * - A plain object sets one member of each union, or several that agree. `toObject`
 *   throws rather than follow a string member of a union that JS did not set.
 * - A flexible array reads as a pointer. `create` and `holder` make room for the
 *   elements that they are given. As in C, a copy of a view leaves them out.
 * - JS reorders keys such as `"0"`, so they cannot be mixed with other field names.
 *
 * @example
 * ```ts
 * import { c } from "@holdfast/ffi";
 *
 * const Pair = c.struct("Pair", { tag: c.char, weight: c.double });
 * console.log(Pair.size, Pair.offsetOf("weight")); // 16 8
 * console.log(Pair.create({ weight: 0.5 })); // Pair { tag: 0, weight: 0.5 }
 * ```
 */
export function struct<const Name extends string, F extends api.Fields>(
  name: Name,
  fields: F,
  options?: api.StructOptions,
): api.StructType<Name, F> {
  return published(new RecordOf("struct", name, fields, options));
}

/** A union, laid out as this platform's C compiler does it. */
export function union<const Name extends string, F extends api.Fields>(
  name: Name,
  fields: F,
  options?: api.StructOptions,
): api.StructType<Name, F> {
  return published(new RecordOf("union", name, fields, options));
}

/** `T[length]`. `align` raises its alignment, as an attribute on a typedef does. */
export function array<T extends api.AnyType>(
  element: T,
  length: number,
  options?: { readonly align?: number },
): api.ArrayType<T>;
/** `T[]`: a flexible array, as the last field of a struct. */
export function array<T extends api.AnyType>(element: T): api.FlexibleField<T>;
export function array(element: unknown, ...rest: unknown[]): unknown {
  const type = storableType(element, "declare an array", "the element");
  if (rest.length === 0) return flexibleField(type);
  const length = checkedCount(rest[0], "declare an array", "the length");
  const given = (rest[1] as { align?: unknown } | undefined)?.align;
  if (given === undefined) return arrayOf(type, length);
  const align = checkedCount(given, "declare an array", "the alignment");
  if (Number.isInteger(Math.log2(align)) && type.size * length % align === 0) {
    return new ArrayOf(type, length, align);
  }
  throw new RangeError(
    `Cannot declare an array: the alignment must be a power of two that divides its size, ${
      type.size * length
    }, but is ${align}`,
  );
}

/** An inline `char[length]`, read as UTF-8 up to the first NUL or the end. */
export function chars(length: number | bigint): api.CharsType;
/**
 * Inline text of `length` code units: UTF-8, UTF-16 or UTF-32, by the size of `unit`.
 *
 * @example
 * ```ts
 * import { c } from "@holdfast/ffi";
 *
 * console.log(c.chars(32, c.wchar_t).holder("wide").value); // wide
 * ```
 */
export function chars<Unit extends string>(
  length: number | bigint,
  unit: api.IntegerType<Unit>,
): api.CharsType<Unit>;
export function chars(length: unknown, unit?: unknown): unknown {
  return charsOf(length, unit);
}

/** C's `T : width` with no name; its key is no property of the view. */
export function bits(
  type: api.AnyType,
  width: number,
  options: { readonly unnamed: true },
): api.PaddingField;
/** C's `T : 0`, which closes the current storage unit. */
export function bits(type: api.AnyType, width: 0): api.PaddingField;
/** A bitfield of an integer, bool or enum type. */
export function bits<T extends api.AnyType>(
  type: T,
  width: number,
): api.Field<T>;
export function bits(
  type: unknown,
  width: number,
  options?: { readonly unnamed: true },
): unknown {
  return bitField(type, width, options?.unnamed === true);
}

/** A struct or union member with no name: its fields are used directly. */
export function anonymous<T extends api.AnyType>(
  type: T,
): api.AnonymousField<T> {
  return published(anonymousField(type));
}

/** A field with a raised alignment, as C's `_Alignas(align) T`. */
export function aligned<T extends api.AnyType>(
  type: T,
  align: number,
): api.Field<T> {
  return published(alignedField(type, align));
}

/**
 * Another name for a nested field, as C's `#define st_mtime st_mtim.tv_sec` gives.
 * It takes no room, and `toObject` leaves it out.
 *
 * @example
 * ```ts
 * import { c } from "@holdfast/ffi";
 *
 * const Time = c.struct("Time", { seconds: c.int });
 * const File = c.struct("File", { time: Time, age: c.alias(c.int, "time.seconds") });
 * console.log(File.create({ age: 5 }).time.seconds); // 5
 * ```
 */
export function alias<T extends api.AnyType>(
  type: T,
  path: string,
): api.AliasField<T> {
  return published(new Alias(type, path));
}
