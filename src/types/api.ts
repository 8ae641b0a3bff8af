/**
 * The static face of descriptors, pointers and views. These types refer to each
 * other, so they share a file. Only `Pointer` exists at run time.
 *
 * Each descriptor states its traits as separate type-only members. TypeScript
 * resolves members one at a time, which lets a struct mention itself.
 *
 * @module
 */

import { pointerStatics } from "./pointers/statics.ts";

/**
 * Keys of the members that say what a thing is in C. No such property exists at run
 * time. Type errors print these names, and those of the aliases for what is accepted.
 * @internal
 */
export declare namespace InC {
  /** Marks a descriptor. */
  const descriptor: unique symbol;
  /** Marks what only a struct's or union's field list takes. */
  const field: unique symbol;
  /**
   * The JS type that a descriptor reads as.
   * @internal
   */
  const value: unique symbol;
  /**
   * The JS type that a descriptor accepts.
   * @internal
   */
  const input: unique symbol;
  /**
   * The JS type of a detached copy.
   * @internal
   */
  const plain: unique symbol;
  /**
   * What a parameter accepts, where that is more than `input`.
   * @internal
   */
  const argument: unique symbol;
  /**
   * What a field's initialiser accepts, where that is more than `input`.
   * @internal
   */
  const init: unique symbol;
  /**
   * The structs that a struct is, or has inside it.
   * @internal
   */
  const parts: unique symbol;
  /** A name that interchangeable C types share. */
  const representation: unique symbol;
  /** The representation that a pointer or array view points to. */
  const pointsTo: unique symbol;
  /** The descriptor that a view belongs to. */
  const viewOf: unique symbol;
  /** The descriptor that a wrapper such as `c.out` was given. */
  const inner: unique symbol;
  /** Marks a JS function that has a C address. */
  const callable: unique symbol;
}

/** Any descriptor of a C type. */
export interface AnyType {
  /** Marks a descriptor. */
  readonly [InC.descriptor]: true;
  /** C's `sizeof`. */
  readonly size: number;
  /** C's `alignof`. */
  readonly align: number;
  /** The type as C spells it. */
  toString(): string;
}

/** A C type that reads as `Value` and accepts `Input`. */
export interface CType<Value, Input = Value, Representation = string>
  extends AnyType {
  /** What the type reads as. */
  readonly [InC.value]: Value;
  /** What the type accepts. */
  readonly [InC.input]: Input;
  /** What interchangeable types share. */
  readonly [InC.representation]: Representation;
  /** Makes storage for one value, zeroed unless `initial` is given. */
  holder(initial?: Input): Holder<this>;
}

/** The JS type that the descriptor `T` reads as. */
export type ValueOf<T> = T extends { readonly [InC.value]: infer V } ? V
  : unknown;

/** The JS type that the descriptor `T` accepts. */
export type InputOf<T> = T extends { readonly [InC.input]: infer I } ? I
  : unknown;

/**
 * What a parameter of the type `T` accepts.
 * @internal
 */
export type ParameterInput<T> = T extends { readonly [InC.argument]: infer A }
  ? A
  : InputOf<T>;

/**
 * What a field or element of the type `T` accepts in `create`, `holder` and `assign`.
 */
export type InitOf<T> = T extends { readonly [InC.init]: infer I } ? I
  : InputOf<T>;

/** The plain data that `toObject` makes of a `T`. */
export type PlainOf<T> = T extends { readonly [InC.plain]: infer P } ? P
  : ValueOf<T>;

/**
 * The name that `T` shares with the C types interchangeable with it.
 * @internal
 */
export type RepresentationOf<T> = T extends
  { readonly [InC.representation]: infer R extends string } ? R
  : string;

/**
 * What all integer types have.
 * @internal
 */
export interface TakesFlags {
  /** For an unsigned type of 32 bits, one that also takes the negative flags that JS's `|` makes. */
  readonly anySign: this;
}

/** An integer type of up to 32 bits. A `char` also accepts one ASCII character. */
export interface IntegerType<Representation extends string = string>
  extends
    CType<
      number,
      | number
      | bigint
      | ("char" extends Representation ? string : never),
      Representation
    >,
    TakesFlags {}

/** An integer type that has more than 32 bits on some platform. */
export interface BigIntegerType<Representation extends string = string>
  extends CType<bigint, number | bigint, Representation>, TakesFlags {}

/** A floating-point type. */
export interface FloatType<Representation extends string = string>
  extends CType<number, number, Representation> {}

/**
 * The representations of the floating-point types.
 * @internal
 */
export type FloatRepresentation =
  | "f16"
  | "f32"
  | "f64"
  | "f128"
  | "long double";

/**
 * A complex number. One that was read is a copy, so assign a whole new one.
 * @internal
 */
export interface Complex {
  /** The real part. */
  readonly re: number;
  /** The imaginary part. */
  readonly im: number;
}

/** A complex type whose parts have the representation `Part`. */
export interface ComplexType<Part extends string = string>
  extends CType<Complex, Complex, `complex ${Part}`> {}

/**
 * The extra arguments of a callback, until it returns. A `c.vaList` parameter takes
 * the list too: C reads a copy, from the current position, which stays where it is.
 *
 * A nonblocking call refuses it, and any use after the callback is a TypeError.
 */
export interface VaList extends AddressOf<"opaque va_list"> {
  /**
   * Reads the next argument, as `va_arg`, and undoes C's promotion of a narrow type.
   * As in C, nothing checks that there is one, or that it has this type.
   */
  next<T extends AnyType>(type: T): ValueOf<T>;
}

/** `va_list`, as a parameter. */
export interface VaListType
  extends CType<VaList, VaList | Pointer | null, "opaque va_list"> {}

/** `bool`, or a 32-bit integer used as one. */
export interface BoolType<Representation extends string = string>
  extends CType<boolean, boolean, Representation> {}

/** `void`. */
export interface VoidType extends CType<undefined, undefined, "void"> {}

/** A type known only by name, used behind `c.ptr`. */
export interface OpaqueType<Name extends string = string>
  extends CType<never, never, `opaque ${Name}`> {}

/** A pointer to NUL-terminated text whose code units are `Unit`. */
export interface StringType<Unit extends string = "char"> extends
  CType<
    string | null,
    StringOrPointerTo<Unit>,
    `${Unit}*`
  > {
  /** The parameter without `const`: a pointer that also takes a string, and gives C a copy. */
  readonly writable: CharPointerType<Unit>;
}

/** An inline array of code units, such as `char[n]`, that reads as a string. */
export interface CharsType<Unit extends string = "char">
  extends CType<string, string, `${Unit}[]`> {}

/**
 * The members of an enum, by name.
 * @internal
 */
export type EnumMembers = Readonly<Record<string, number | bigint>>;

/**
 * An enum, which reads as a number, or as a bigint if a member is one. It also accepts
 * a member's name, and true and false if it has members of those names.
 */
export interface EnumType<
  Members extends EnumMembers = Readonly<Record<string, number>>,
  Representation extends string = "i32" | "u32",
> extends
  CType<
    [Members[keyof Members] & bigint] extends [never] ? number : bigint,
    | number
    | (keyof Members & string)
    | ([Members[keyof Members] & bigint] extends [never] ? never : bigint)
    | ("true" extends keyof Members ? boolean : never),
    Representation
  >,
  TakesFlags {
  /** The value of each member. */
  readonly members: Members;
}

/**
 * `T` itself, or what it returns if it is the `() => T` of `c.ptr`.
 * @internal
 */
export type Resolved<T> = T extends () => infer Target ? Target : T;

/** A pointer to `T`, where `T` is a descriptor or a `() => descriptor`. */
export interface PointerType<T = VoidType> extends AnyType {
  /** What the type reads as. */
  readonly [InC.value]: Pointer<Resolved<T>> | null;
  /** What the type accepts. */
  readonly [InC.input]: PointerInput<Resolved<T>>;
  /** What interchangeable types share. */
  readonly [InC.representation]: `${RepresentationOf<Resolved<T>>}*`;
  /** What a parameter accepts. */
  readonly [InC.argument]:
    | PointerInput<Resolved<T>>
    | PointerList<Resolved<T>>;
  /** What a field's initialiser accepts. */
  readonly [InC.init]: PointerInput<Resolved<T>> | Literal<Resolved<T>>;
  /** Makes storage for one pointer, NULL unless `initial` is given. */
  holder(
    initial?: PointerInput<Resolved<T>> | Literal<Resolved<T>>,
  ): Holder<this>;
}

/**
 * A `const T *` parameter, which also accepts a value that C gets a copy of.
 *
 * TypeScript takes a view only of `T` itself: pass a struct that begins with a `T`
 * as `ref(view)`. It does not know the order of fields, so the call checks that the
 * `T` comes first.
 */
export interface In<T = VoidType>
  extends Omit<PointerType<T>, typeof InC.argument> {
  /** What a parameter accepts. */
  readonly [InC.argument]:
    | PointerInput<Resolved<T>>
    | Literal<Resolved<T>>
    | (Resolved<T> extends { readonly [InC.parts]: unknown }
      ? GivenView<ValueOf<Resolved<T>>>
      : never)
    | (RepresentationOf<Resolved<T>> extends "void" | "char" | "i8" | "u8"
      ? string
      : never);
}

/**
 * A JS array for a `T *`, if `T` is itself a pointer.
 * @internal
 */
export type PointerList<T> = [RepresentationOf<T>] extends [`${string}*`]
  ? readonly (
    | InitOf<T>
    | (RepresentationOf<T> extends `${"void" | "char" | "i8" | "u8"}*` ? string
      : "i32*" | "u16*" extends RepresentationOf<T> ? string
      : never)
  )[]
  : never;

/**
 * A JS value that a `T *` can point to a copy of.
 * @internal
 */
export type Literal<T> = [RepresentationOf<T>] extends [`${string}*`]
  ? PointerList<T>
  : [RepresentationOf<T>] extends ["void" | `opaque ${string}`] ? never
  :
    | readonly InitOf<T>[]
    | (RepresentationOf<T> extends `complex ${FloatRepresentation}` ? Complex
      : never)
    | (T extends { readonly [InC.parts]: unknown } ? PlainObjectFor<T>
      : never);

/**
 * Some of the fields of the struct `T`, in an object that is no pointer, list or function.
 * @internal
 */
export type PlainObjectFor<T> =
  & (T extends StructType<infer _Name, infer F> ? StructInit<F>
    : never)
  & object
  & {
    readonly [InC.pointsTo]?: never;
    readonly [Symbol.iterator]?: never;
    readonly [Symbol.hasInstance]?: never;
  };

/**
 * The representations of the structs that a `T` is or has inside it.
 * @internal
 */
export type PartsOf<T> = T extends { readonly [InC.parts]: infer P } ? P
  : T extends { readonly [InC.inner]: infer Inner } ? PartsOf<Inner>
  : never;

/**
 * A pointer to a struct that has an `R` in it. Types do not know the order of
 * fields, so the call checks that it comes first.
 * @internal
 */
export interface Containing<R> {
  /** The structs inside what is pointed to. */
  readonly [InC.parts]: (part: R) => void;
}

/** A `char *` parameter: a pointer that also accepts a string. */
export interface CharPointerType<Unit extends string = "char"> extends
  CType<
    Pointer<IntegerType<Unit>> | null,
    string | PointerInput<IntegerType<Unit>>,
    `${Unit}*`
  > {}

/**
 * A pointer, holder or array view whose elements have this representation.
 * @internal
 */
export interface AddressOf<Representation extends string = string> {
  /** The representation pointed to. */
  readonly [InC.pointsTo]: Representation;
  // TypeScript explains a mismatch by the member of a union that shares most keys
  // with the value. These two make that this type, rather than a typed array.
  /** Not checked. */
  readonly [InC.parts]?: unknown;
  /** Not checked. */
  readonly [Symbol.dispose]?: unknown;
}

/**
 * The representations whose address may stand for the address of an `R`.
 * @internal
 */
export type SameLayoutAs<R extends string> =
  | R
  | `${R}[]`
  | (R extends "char" ? "i8" | "u8" | "i8[]" | "u8[]"
    : R extends "i8" | "u8" ? "char" | "char[]"
    : R extends "void*" ? `${string}*` | `${string}*[]`
    : R extends `${string}*` ? "void*" | "void*[]"
    : never);

/**
 * The typed array of each numeric representation.
 * @internal
 */
export interface TypedArrays {
  /** Plain `char`, whose sign depends on the platform. */
  char: Int8Array | Uint8Array;
  /** `bool`. */
  bool: Uint8Array;
  /** `int8_t`. */
  i8: Int8Array;
  /** `uint8_t`. */
  u8: Uint8Array;
  /** `int16_t`. */
  i16: Int16Array;
  /** `uint16_t`. */
  u16: Uint16Array;
  /** `int32_t`. */
  i32: Int32Array;
  /** `uint32_t`. */
  u32: Uint32Array;
  /** `int64_t`. */
  i64: BigInt64Array;
  /** `uint64_t`. */
  u64: BigUint64Array;
  /** `_Float16`. */
  f16: Float16Array;
  /** `float`. */
  f32: Float32Array;
  /** `double`. */
  f64: Float64Array;
}

/**
 * The typed arrays that a pointer to the representation `R` accepts.
 * @internal
 */
export type TypedArrayFor<R> =
  | (R extends keyof TypedArrays ? TypedArrays[R] : never)
  | (R extends "char" | "i8" | "u8" ? Uint8Array | Uint8ClampedArray : never);

/**
 * What a `T *` accepts.
 * @internal
 */
export type PointerInput<T = VoidType> = RepresentationOf<T> extends "void"
  ? AnyPointerOrBuffer
  : HolderOrPointerTo<T>;

/**
 * What a `void *` accepts.
 * @internal
 */
export type AnyPointerOrBuffer =
  | AddressOf
  | ArrayBufferLike
  | ArrayBufferView
  | null;

/**
 * A holder, pointer, array view or typed array of `T`, or null.
 * @internal
 */
export type HolderOrPointerTo<T> =
  | AddressOf<SameLayoutAs<RepresentationOf<T>>>
  | TypedArrayFor<Scalars<RepresentationOf<T>>>
  | (T extends { readonly [InC.parts]: unknown }
    ? Containing<RepresentationOf<T>>
    : never)
  | null;

/**
 * A string, or the address of text whose code units are `Unit`, or null.
 * @internal
 */
export type StringOrPointerTo<Unit extends string> =
  | string
  | AddressOf<SameLayoutAs<Unit>>
  | TypedArrayFor<Unit>
  | null;

/**
 * The representation that `R` is a row of, if it is an array or complex; else `R`.
 * @internal
 */
export type Scalars<R> = R extends `${infer Element}[]` ? Scalars<Element>
  : R extends `complex ${infer Part}` ? Part
  : R;

/**
 * The encodings that `Pointer.string` reads: these, and any label of `TextDecoder`.
 * @internal
 */
export type Encoding =
  | `utf${"" | "-"}${8 | 16 | 32}`
  | "latin1"
  | string & Record<never, never>;

/** Options of an owning pointer. */
export interface OwnerOptions {
  /** The number of bytes that it holds, so that the collector can make haste. */
  readonly size?: number | bigint;
}

/** The static side of {@linkcode Pointer}. */
export interface PointerStatics {
  /**
   * A borrowed `void *` from an address or one of Deno's pointers; null for NULL.
   * A negative address wraps, as in C's `(void *) -1`.
   */
  from(address: bigint | Deno.PointerValue): Pointer | null;
  /** Whether `value` is a pointer or holder. */
  [Symbol.hasInstance](value: unknown): value is Pointer<unknown>;
}

/** Makes pointers from addresses, and recognises them with `instanceof`. */
export const Pointer: PointerStatics = pointerStatics as PointerStatics;

/** The address of a `T`, a `void *` by default. NULL is never a `Pointer`: it is `null`. */
export interface Pointer<T = VoidType> {
  /** The representation pointed to. */
  readonly [InC.pointsTo]: RepresentationOf<T>;
  /** The structs inside what is pointed to. */
  readonly [InC.parts]: (part: PartsOf<T>) => void;
  /** The address as an unsigned integer. */
  readonly address: bigint;
  /** The address as Deno's own pointer, which keeps nothing alive. */
  readonly native: Deno.PointerValue;
  /** The `T` pointed to; for an aggregate, a live view. */
  get value(): ValueOf<T>;
  /** @ignore */
  set value(value: InitOf<T>);
  /** C's `p[index]`, with the checks of `at` and `set`. Those are much faster. */
  [index: number]: ValueOf<T>;
  /** Reads element `index`, as C's `p[index]`. */
  at(index: number | bigint): ValueOf<T>;
  /** Writes element `index`. */
  set(index: number | bigint, value: InitOf<T>): void;
  /** The pointer `count` elements further on (bytes, for `void *`). */
  add(count: number | bigint): Pointer<T>;
  /** The same address and lifetime, as a pointer to `type`. */
  cast<U extends AnyType>(type: U): Pointer<U>;
  /** A live view of `length` elements from here. */
  array(length: number | bigint): ArrayView<T>;
  /**
   * Decodes the text from here to the first NUL or the end of the extent.
   * The default is UTF-16 or UTF-32 for a pointer to 2- or 4-byte integers,
   * and otherwise UTF-8.
   */
  string(
    encoding?: Encoding | { readonly [InC.value]: string | null },
  ): string;
  /** Decodes exactly `length` code units, with any NULs among them. */
  string(
    length: number | bigint,
    encoding?: Encoding | { readonly [InC.value]: string | null },
  ): string;
  /** `length` bytes from here, not copied; by default, those of one `T`. */
  bytes(length?: number | bigint): Uint8Array<ArrayBuffer>;
  /** Whether `other` is the same address. */
  equals(other: { readonly address: bigint } | null): boolean;
  /**
   * An owning pointer: `release` runs once, on dispose or else at collection. It
   * gets this pointer, which from now on keeps no other owner from being collected.
   *
   * With a `parent`, which is another owning pointer or view, this one is released
   * first. The parent is not collected before then, and disposing the parent
   * disposes its children, newest first. If `release` returns a promise or makes a
   * nonblocking call, the parent's release waits for that.
   */
  autoRelease(
    release: (pointer: Pointer<T>) => void,
    options?: OwnerOptions & {
      /** The owning pointer or view that must be released after this one. */
      readonly parent?: Disposable & { disown: unknown };
    },
  ): Holder<T>;
}

/** A value holder or an owning pointer. It lasts until it is disposed or collected. */
export interface Holder<T = VoidType> extends Pointer<T>, Disposable {
  /**
   * Ends an owning pointer without its release, and gives a plain pointer, for a
   * function that consumes it. Its children are disposed first. Its fields keep
   * their targets until JS overwrites them, as in any borrowed memory.
   *
   * It does not wait for calls that are using the pointer. On a value holder, whose
   * memory belongs to JS, it is a TypeError.
   */
  disown(): Pointer<T>;
}

/** A live view of consecutive `T`s. */
export interface ArrayView<T> extends Iterable<ValueOf<T>> {
  /** The representation of the elements. */
  readonly [InC.pointsTo]: RepresentationOf<T>;
  /** The descriptor that the view belongs to. */
  readonly [InC.viewOf]?: ArrayType<T>;
  /** The structs inside an element. */
  readonly [InC.parts]: (part: PartsOf<T>) => void;
  /** The number of elements. */
  readonly length: number;
  /** A typed array over the same bytes; only for numeric elements. */
  readonly typed: RepresentationOf<T> extends keyof TypedArrays
    ? TypedArrays[RepresentationOf<T>]
    : never;
  /** An element, with the checks of `at` and `set`. Those are much faster. */
  [index: number]: ValueOf<T>;
  /** Reads element `index`, from 0 to `length - 1`. */
  at(index: number | bigint): ValueOf<T>;
  /** Writes element `index`. */
  set(index: number | bigint, value: InitOf<T>): void;
}

/**
 * A string, if `R` is the representation of a character.
 * @internal
 */
export type TextFor<R> = R extends "char" | "i8" | `u${8 | 16 | 32}` ? string
  : never;

/**
 * What an array of `T` accepts; elements left out at the end are zero.
 * @internal
 */
export type ElementsOrView<T> =
  | GivenView<ArrayView<T>>
  | readonly InitOf<T>[]
  | TypedArrayFor<RepresentationOf<T>>
  | TextFor<RepresentationOf<T>>;

// It does not extend CType, whose arguments TypeScript would work out at once: `T`
// may point to the struct that is being declared.
/** An array of a fixed number of `T`s. */
export interface ArrayType<T> extends AnyType {
  /** What the type reads as. */
  readonly [InC.value]: ArrayView<T>;
  /** What the type accepts. */
  readonly [InC.input]: ArrayView<T> | ElementsOrView<T>;
  /** What a parameter accepts. */
  readonly [InC.argument]: ElementsOrView<T>;
  /** What a field's initialiser accepts. */
  readonly [InC.init]: ElementsOrView<T>;
  /** The type of a detached copy. */
  readonly [InC.plain]: PlainOf<T>[];
  /** What interchangeable types share. */
  readonly [InC.representation]: `${RepresentationOf<T>}[]`;
  /** Makes storage for one array. What `initial` leaves out is zero. */
  holder(initial?: ElementsOrView<T>): Holder<this>;
  /** Makes a view over new memory. What `init` leaves out is zero. */
  create(init?: ElementsOrView<T>): ArrayView<T>;
  /** Copies a view to plain objects and arrays. Pointers stay pointers. */
  toObject(view: ArrayView<T>): PlainOf<T>[];
  /** The element. */
  readonly [InC.inner]: T;
  /** The number of elements. */
  readonly length: number;
}

/**
 * Anything that only a struct's or union's field list takes.
 * @internal
 */
export interface AnyField {
  /** Marks a field. */
  readonly [InC.field]: string;
}

/** A field that stands for `T`: a bitfield, or one with its own alignment. */
export interface Field<T> extends AnyField {
  /** What the field reads as. */
  readonly [InC.value]: ValueOf<T>;
  /** What the field accepts. */
  readonly [InC.input]: InputOf<T>;
  /** What its initialiser accepts. */
  readonly [InC.init]: InitOf<T>;
  /** The type of a detached copy. */
  readonly [InC.plain]: PlainOf<T>;
}

/** Another name for a nested field of the type `T`. Copies of the struct lack it. */
export interface AliasField<T> extends Field<T> {
  /** Marks a field. */
  readonly [InC.field]: "alias";
}

/** An unnamed bitfield, which takes up room but is no property of the view. */
export interface PaddingField extends AnyField {
  /** Marks a field. */
  readonly [InC.field]: "padding";
}

/** A struct or union whose fields appear directly in the enclosing one. */
export interface AnonymousField<T> extends AnyField {
  /** Marks a field. */
  readonly [InC.field]: "anonymous";
  /** The struct or union. */
  readonly [InC.inner]: T;
}

/** A flexible array member: it reads as a pointer to its first element. */
export interface FlexibleField<T> extends AnyField {
  /** What the field reads as. */
  readonly [InC.value]: Pointer<T>;
  /** The elements that `create` or `holder` makes room for. */
  readonly [InC.input]: ElementsOrView<T>;
}

/** The fields of a struct or union, in order. */
export type Fields = Readonly<Record<string, AnyType | AnyField>>;

/** The fields that the anonymous members of `F` bring in. */
export type InnerFields<F> = {
  [K in keyof F]-?: (
    fields: F[K] extends AnonymousField<StructType<infer _Name, infer Inner>>
      ? NamedFields<Inner>
      : unknown,
  ) => void;
}[keyof F] extends (fields: infer All) => void ? All : unknown;

/**
 * The fields of `F` that are properties of its views.
 * @internal
 */
export type NamedFields<F> =
  & {
    [
      K in keyof F as K extends "#accessors" ? never
        : F[K] extends { readonly [InC.field]: "padding" | "anonymous" } ? never
        : K
    ]: F[K];
  }
  & InnerFields<F>;

/**
 * The named fields of `T`, if it is a struct or union.
 * @internal
 */
export type FieldsOf<T> = T extends StructType<infer _Name, infer F>
  ? NamedFields<F>
  : unknown;

/**
 * The descriptor of a field of `T`; void for one that is declared by more than its type.
 * @internal
 */
export type FieldType<T, Key> = FieldsOf<T>[Key & keyof FieldsOf<T>] extends
  infer F ? F extends AnyType ? F : VoidType
  : never;

/**
 * Ties a view to its descriptor.
 * @internal
 */
export interface ViewOf<T> {
  /** The descriptor that the view belongs to. */
  readonly [InC.viewOf]?: T;
}

/**
 * The view `V`, where a plain object or array is accepted too. Its functions and
 * pointers keep only their marks. Otherwise a function in the plain object would have
 * two signatures, and TypeScript would infer its parameters from neither.
 * @internal
 */
export type GivenView<V> = { [K in keyof V]: GivenMember<V[K]> };

/**
 * A member of a {@linkcode GivenView}. The brackets let generic code pass any `V` for it.
 * @internal
 */
export type GivenMember<V> = [NonNullable<V>] extends
  [{ readonly [InC.callable]: true } | AddressOf & { address: bigint }]
  ? MarksOf<V>
  : [typeof InC.viewOf] extends [keyof V] ? GivenView<V>
  : V;

/**
 * What shows that `V` is a pointer or a C function, and to what it points.
 * @internal
 */
export type MarksOf<V> = { [K in keyof V as K & (symbol | "pointer")]: V[K] };

/**
 * The getters and setters that a generated module lists among the fields `F`, for
 * those that accept more than they read as.
 * @internal
 */
export type AccessorsOf<F> = string extends keyof F ? unknown
  : "#accessors" extends keyof F ? NonNullable<F["#accessors"]>
  : unknown;

/** A live view of a struct or union. */
export type StructView<Name extends string, F> =
  & {
    -readonly [K in keyof NamedFields<F>]: K extends keyof AccessorsOf<F>
      ? unknown
      : ValueOf<NamedFields<F>[K]>;
  }
  & AccessorsOf<F>
  & ViewOf<StructType<Name, F>>;

/**
 * Some of the fields of a struct or union, as a plain object.
 * @internal
 */
export type StructInit<F> =
  & {
    readonly [K in keyof NamedFields<F>]?:
      | InitOf<NamedFields<F>[K]>
      // A field such as `constructor` is inherited wherever it is left out.
      | (K extends keyof typeof Object.prototype ? typeof Object.prototype[K]
        : never);
  }
  & ViewOf<never>;

/**
 * A struct or union by value: a plain object or a view.
 * @internal
 */
export type ObjectOrView<Name extends string, F> =
  | StructInit<F>
  | GivenView<StructView<Name, F>>;

/**
 * A struct or union copied to plain data.
 * @internal
 */
export type StructData<F> = {
  -readonly [
    K in keyof NamedFields<F> as NamedFields<F>[K] extends
      { readonly [InC.field]: "alias" } ? never : K
  ]: PlainOf<NamedFields<F>[K]>;
};

/** A struct or union called `Name`, with the fields `F`. */
export interface StructType<Name extends string, F> extends AnyType {
  /** What the type reads as. */
  readonly [InC.value]: StructView<Name, F>;
  /** What the type accepts. */
  readonly [InC.input]:
    | StructView<Name, F>
    | ObjectOrView<Name, F>;
  /** What a parameter accepts. */
  readonly [InC.argument]: ObjectOrView<Name, F>;
  /** What a field's initialiser accepts. */
  readonly [InC.init]: ObjectOrView<Name, F>;
  /** The type of a detached copy. */
  readonly [InC.plain]: StructData<F>;
  /** What interchangeable types share. */
  readonly [InC.representation]: `struct ${Name}`;
  /** The structs that it is, or has inside it. */
  readonly [InC.parts]: `struct ${Name}` | PartsOf<F[keyof F]>;
  /** Makes storage for one value: a copy of `initial`, with zero for what that leaves out. */
  holder(initial?: ObjectOrView<Name, F>): Holder<this>;
  /** Makes a view over new memory: a copy of `init`, with zero for what that leaves out. */
  create(
    init?: ObjectOrView<Name, F>,
  ): StructView<Name, F>;
  /**
   * Sets the given fields and leaves the rest. Outside generated modules, TypeScript types
   * `view.field = x` by what the field reads as; this takes everything that it accepts.
   */
  assign(view: StructView<Name, F>, fields: StructInit<F>): void;
  /** Copies a view to plain objects and arrays. Pointers stay pointers. */
  toObject(view: StructView<Name, F>): StructData<F>;
  /** C's `offsetof`. */
  offsetOf(field: keyof NamedFields<F> & string): number;
}

/** How a struct or union departs from its natural layout. */
export interface StructOptions {
  /** The largest alignment of a field, as `#pragma pack(n)`. */
  readonly pack?: number;
  /** The smallest alignment of the whole, as `__attribute__((aligned(n)))`. */
  readonly align?: number;
}
