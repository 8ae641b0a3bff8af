/**
 * The bridge as seen through a module from `holdfast javagen`. That module and
 * this one meet in members with a space in their names, which no object has at
 * run time. Stored modules have them, so they must not change.
 *
 * @module
 */

import type {
  JavaArgument,
  JavaAsync,
  JavaFunction,
  JavaValue,
  UntypedJvm,
} from "./api.ts";

/**
 * The process's Java virtual machine, as one JS thread sees it. `Classes` comes
 * from `holdfast javagen`; without it, all that comes from Java is a
 * {@linkcode JavaValue}.
 *
 * With `Classes`, every member but `method` is typed, and `instanceof` narrows.
 * `implement` and `extend` require the abstract methods. One function stands for all
 * the overloads that it replaces, so a parameter that only some have is optional,
 * and a generic type's own variables are `JavaValue` unless annotated. The object
 * gets the type arguments that its abstract methods' parameters and results show.
 * For a function that takes a plain `Jvm`, call `startJvm()` again.
 *
 * The types have limits:
 *
 * - TypeScript does not know a number's size, or whether it is whole. The range of
 *   an `int` and the length of a `char` are checked only at run time. `Math.round`
 *   gives `number | bigint`, since a whole number picks its `float` overload, and
 *   `Math.abs(3e9)` is typed as a number but gives a bigint. `cast` settles both.
 *   Likewise `Arrays.stream([1.5])` is typed for `int[]`: pass a typed array.
 * - All the boxes that read as numbers are one type argument, `number`.
 * - A parameter takes a generic object whose type arguments are subtypes or
 *   supertypes of its own, whatever the wildcard. The bounds of a class's type
 *   parameters are not checked, nor that an inferred type argument is a value that
 *   Java takes.
 * - An inferred type argument is the type that went in: `Optional.of(bytes).get()`
 *   is typed as a `Uint8Array`, and is an `Int8Array`.
 * - A function may always return a promise, though only a call from another thread
 *   waits for one.
 * - A method whose result comes from the object that `extend` returns needs its
 *   result type written out.
 * - A call that the bridge finds ambiguous type-checks.
 * - Parameters have Java's names only in classes compiled with `-parameters`.
 */
export type Jvm<Classes = unknown> = unknown extends Classes ? UntypedJvm
  : TypedJvm<Classes>;

/**
 * A {@linkcode Jvm} with generated types.
 * @internal
 */
export interface TypedJvm<Classes>
  extends Pick<UntypedJvm, "callbackRegistry" | "method" | "same" | "scope"> {
  /** Loads a generated class, which has the constructors and the static members. */
  findClass<Name extends ClassName<Classes>>(name: Name): Classes[Name];
  /** Loads any other class by name, or wraps a `java.lang.Class` from any loader. */
  findClass<Class = JavaValue>(name: string | object): Class;
  /**
   * Makes a Java object whose interface methods are those of `implementation`.
   * A function will do for a functional interface.
   */
  implement<
    const Types extends Named<Classes> | readonly Named<Classes>[],
    Methods extends MethodsOfAll<Classes, Types, "implement">,
  >(
    interfaces: Types,
    implementation: Methods,
  ): InstanceOfAll<Classes, Types, Methods>;
  /** The same, where parameters are annotated with the interface's type arguments. */
  implement<
    const Types extends Named<Classes> | readonly Named<Classes>[],
    Methods extends MethodsOfAll<Classes, Types, "implementAnnotated">,
  >(
    interfaces: Types,
    implementation: Methods,
  ): InstanceOfAll<Classes, Types, Methods>;
  /** An object of a new subclass. Methods left out keep their Java bodies. */
  extend<
    Type extends Named<Classes>,
    Methods extends MethodsOf<Found<Classes, Type>, "extend"> & BySignature,
  >(
    superclass: Type,
    methods: Methods,
    ...args: ArgumentsOf<Found<Classes, Type>>
  ): Subclassed<Found<Classes, Type>, Methods>;
  /** The same, where parameters are annotated with the class's type arguments. */
  extend<
    Type extends Named<Classes>,
    Methods extends
      & MethodsOf<Found<Classes, Type>, "extendAnnotated">
      & BySignature,
  >(
    superclass: Type,
    methods: Methods,
    ...args: ArgumentsOf<Found<Classes, Type>>
  ): Subclassed<Found<Classes, Type>, Methods>;
  /** The same, where keys such as `"read([BII)I"` may stand for abstract methods. */
  extend<
    Type extends Named<Classes>,
    Methods extends
      & Partial<MethodsOf<Found<Classes, Type>, "extend">>
      & BySignature,
  >(
    superclass: Type,
    methods:
      & Methods
      & (Extract<keyof Methods, SignatureKey> extends never
        ? MethodsOf<Found<Classes, Type>, "extend">
        : unknown),
    ...args: ArgumentsOf<Found<Classes, Type>>
  ): Subclassed<Found<Classes, Type>, Methods>;
  /** The methods of an object or class, run off the JS thread. */
  async<Target extends object>(target: Target): Async<Target>;
  /** The same `AutoCloseable`, which now calls `close()` when it is disposed. */
  closing<
    Closeable extends
      | { "is java.lang.AutoCloseable"(): void }
      | JavaValue
      | null,
  >(object: Closeable): Closeable extends null ? null : Closeable & Disposable;
  /** An argument of exactly that primitive, array or class type, such as `"float"` or `"int[]"`. */
  cast<Type extends Named<Classes> | keyof Boxes>(
    type: Type,
    value: Castable<Classes, Type>,
  ): Casted<Classes, Type>;
  /** A deep copy: a `List` of an array, a `Map` of a Map or plain object, a `Set`, an `Instant` of a Date. */
  toJava<Value extends JavaArgument>(value: Value): InJava<Classes, Value>;
  /** A deep copy: an array of a `List`, a Map, a Set, a Date of an `Instant`. */
  toJS<Value extends JavaArgument>(object: Value): InJS<Value>;
  /** A promise of a `CompletionStage`, which keeps the process alive until it settles. */
  promise<Stage extends Completing<never> | JavaValue>(
    stage: Stage,
  ): Promise<Stage extends Completing<infer T> ? Argument<T> : JavaValue>;
  /** A direct `ByteBuffer` over the memory of `bytes`, which it keeps alive. */
  share(bytes: ArrayBufferView | ArrayBufferLike): Copy<Classes, "buffer">;
}

/** @internal */
export type ClassName<Classes> = Exclude<keyof Classes, "for jvm">;

/**
 * A class or its name. The generated names are listed for editors to offer.
 * @internal
 */
export type Named<Classes> =
  | ClassName<Classes>
  | (string & Record<never, never>)
  | object;

/**
 * What `findClass` gives for a class or its name.
 * @internal
 */
export type Found<Classes, Type> = Type extends ClassName<Classes>
  ? Classes[Type]
  : Type extends { "class of": unknown } ? Type
  : JavaValue;

/**
 * An object of a subtype with these methods.
 * @internal
 */
export type InstanceOf<Class, Methods> = Class extends
  { "for jvm": { made: infer Made extends { instance: unknown } } }
  ? (Made & { methods: Methods })["instance"]
  : Class extends { "class of": { instance: infer Instance } } ? Instance
  : JavaValue;

/** @internal */
export type InstanceOfAll<Classes, Types, Methods> = Types extends
  readonly [infer First, ...infer Rest] ?
    & InstanceOf<Found<Classes, First>, Methods>
    & InstanceOfAll<Classes, Rest, Methods>
  : Types extends readonly [] ? unknown
  : InstanceOf<Found<Classes, Types>, Methods>;

/**
 * The methods that a subtype may have. `Use` falls back to its form without
 * "Annotated", which only a generic class has.
 * @internal
 */
export type MethodsOf<Class, Use extends string> = Class extends
  { "for jvm": infer Uses } ? Use extends keyof Uses ? Uses[Use]
  : Use extends `${infer Plain}Annotated` ? MethodsOf<Class, Plain>
  : never
  : JavaFunction | Record<string, JavaFunction> | object;

/** @internal */
export type MethodsOfAll<Classes, Types, Use extends string> = Types extends
  readonly [infer First, ...infer Rest]
  ? MethodsOf<Found<Classes, First>, Use> & MethodsOfAll<Classes, Rest, Use>
  : Types extends readonly [] ? unknown
  : MethodsOf<Found<Classes, Types>, Use>;

/**
 * The key of a method that replaces one overload.
 * @internal
 */
export type SignatureKey = `${string}(${string}`;

/** @internal */
export type BySignature = { [key: SignatureKey]: JavaFunction };

/** @internal */
export type ArgumentsOf<Class> = Class extends
  { "for jvm": { arguments: infer Arguments extends unknown[] } } ? Arguments
  : JavaArgument[];

/** @internal */
export type Subclassed<Class, Methods> = Class extends
  { "for jvm": { protected: infer Protected } }
  ? InstanceOf<Class, Methods> & Protected
  : InstanceOf<Class, Methods>;

/** @internal */
export type Async<Target> = Target extends JavaValue ? JavaAsync
  : Target extends { "is java.lang.Object"(): void } ? {
      readonly [
        Key in keyof Target as Key extends symbol | `${string} ${string}`
          ? never
          : Target[Key] extends JavaValue ? never
          : Target[Key] extends (...args: never) => unknown ? Key
          : never
      ]: Target extends Record<`async ${Key & string}`, infer Written> ? Written
        : Promising<Target[Key]>;
    }
  : JavaAsync;

/**
 * Each overload with a promise for its result. TypeScript can only match a fixed
 * number of them, and forgets a method's own type parameters; where that matters,
 * the generated module writes them out.
 * @internal
 */
export type Promising<Method> = Method extends {
  (...args: infer A1): infer R1;
  (...args: infer A2): infer R2;
  (...args: infer A3): infer R3;
  (...args: infer A4): infer R4;
  (...args: infer A5): infer R5;
  (...args: infer A6): infer R6;
  (...args: infer A7): infer R7;
  (...args: infer A8): infer R8;
  (...args: infer A9): infer R9;
  (...args: infer A10): infer R10;
  (...args: infer A11): infer R11;
  (...args: infer A12): infer R12;
  (...args: infer A13): infer R13;
  (...args: infer A14): infer R14;
  (...args: infer A15): infer R15;
  (...args: infer A16): infer R16;
  (...args: infer A17): infer R17;
  (...args: infer A18): infer R18;
  (...args: infer A19): infer R19;
  (...args: infer A20): infer R20;
  (...args: infer A21): infer R21;
  (...args: infer A22): infer R22;
  (...args: infer A23): infer R23;
  (...args: infer A24): infer R24;
} ?
    & Later<A1, R1>
    & Later<A2, R2>
    & Later<A3, R3>
    & Later<A4, R4>
    & Later<A5, R5>
    & Later<A6, R6>
    & Later<A7, R7>
    & Later<A8, R8>
    & Later<A9, R9>
    & Later<A10, R10>
    & Later<A11, R11>
    & Later<A12, R12>
    & Later<A13, R13>
    & Later<A14, R14>
    & Later<A15, R15>
    & Later<A16, R16>
    & Later<A17, R17>
    & Later<A18, R18>
    & Later<A19, R19>
    & Later<A20, R20>
    & Later<A21, R21>
    & Later<A22, R22>
    & Later<A23, R23>
    & Later<A24, R24>
  : never;

/** @internal */
export type Later<Arguments extends unknown[], Result> = (
  ...args: Arguments
) => Promise<unknown extends Result ? JavaValue : Result>;

/** @internal */
export interface Completing<T> {
  /** Marks a `CompletionStage`. */
  "is java.util.concurrent.CompletionStage"(value: T): void;
}

/**
 * A type argument, without the stand-in for JavaValue that a mark adds to it.
 * @internal
 */
export type Argument<T> = T extends JavaValue ? T
  : T extends Pick<JavaValue, "apply" | "bind" | "call"> ? never
  : T;

/**
 * The box of each primitive.
 * @internal
 */
export type Boxes = {
  boolean: "java.lang.Boolean";
  char: "java.lang.Character";
  byte: "java.lang.Byte";
  short: "java.lang.Short";
  int: "java.lang.Integer";
  long: "java.lang.Long";
  float: "java.lang.Float";
  double: "java.lang.Double";
};

/** @internal */
export type Castable<Classes, Type> = Type extends keyof Boxes
  ? Exclude<Castable<Classes, Boxes[Type]>, null>
  : Type extends `${infer Element}[]` ?
      | readonly Castable<Classes, Element>[]
      | (Element extends keyof Boxes ? ArrayBufferView | ArrayBuffer : never)
      | JavaValue
      | null
  : Found<Classes, Type> extends { "for jvm": { accepts: infer Value } } ? Value
  : JavaArgument;

/**
 * An argument with no members, that fits where its Java type does.
 * @internal
 */
export type Casted<Classes, Type> = Type extends keyof Boxes ? {
    readonly "cast to": Type;
    readonly "reads as": ValueOf<Found<Classes, Boxes[Type]>>;
  }
  : Type extends `${string}[]` ? { readonly "cast to": Type }
  : Found<Classes, Type> extends { "class of": { instance: infer Instance } }
    ? Pick<Instance, keyof Instance & `is ${string}`> & {
      readonly "reads as": ValueOf<Found<Classes, Type>>;
    }
  : Pick<JavaValue, "apply" | "bind" | "call">;

/** @internal */
export type ValueOf<Class> = Class extends
  { "class of": { value: infer Value } } ? Value
  : JavaValue;

/**
 * One of the generated classes that `toJava` and `share` make.
 * @internal
 */
export type Copy<Classes, Kind extends string, Value = never, Key = never> =
  Classes extends { "for jvm": infer Copies }
    ? (Copies & { key: Key; value: Value }) extends Record<Kind, infer Made>
      ? Made
    : JavaValue
    : JavaValue;

/**
 * A JavaValue for what is too deep, as a recursive type is.
 * @internal
 */
export type InJava<Classes, Value, Depth extends unknown[] = []> =
  Depth["length"] extends 6 ? JavaValue
    : Value extends string ? string
    : Value extends number ? number
    : Value extends bigint ? bigint
    : Value extends boolean ? boolean
    : Value extends Uint8Array | Uint8ClampedArray | ArrayBuffer
      ? Depth extends [] ? Value : Int8Array
    : Value extends
      null | JavaValue | ArrayBufferView | { "is java.lang.Object"(): void }
      ? Value
    : Value extends { "reads as": infer Read } ? Read
    : Value extends Date ? Copy<Classes, "instant">
    : Value extends readonly (infer Element)[]
      ? Copy<Classes, "list", InJava<Classes, Element, [...Depth, 0]>>
    : Value extends ReadonlyMap<infer Key, infer Element> ? Copy<
        Classes,
        "map",
        InJava<Classes, Element, [...Depth, 0]>,
        InJava<Classes, Key, [...Depth, 0]>
      >
    : Value extends ReadonlySet<infer Element>
      ? Copy<Classes, "set", InJava<Classes, Element, [...Depth, 0]>>
    : Value extends undefined | ((...args: never) => unknown) ? never
    : Value extends object ? Copy<
        Classes,
        "map",
        InJava<Classes, Value[keyof Value], [...Depth, 0]>,
        string
      >
    : JavaValue;

/** @internal */
export type InJS<Value> = Value extends JavaValue ? unknown
  : Value extends { "is java.util.Set"(element: infer Element): void }
    ? Set<InJS<Argument<Element>>>
  : Value extends { "is java.util.List"(element: infer Element): void }
    ? InJS<Argument<Element>>[]
  : Value extends { "is java.util.Queue"(element: infer Element): void }
    ? InJS<Argument<Element>>[]
  : Value extends { "is java.util.Collection"(element: infer Element): void }
    ? InJS<Argument<Element>>[] | Set<InJS<Argument<Element>>>
  : Value extends
    { "is java.util.Map"(key: infer Key, value: infer Element): void }
    ? Map<InJS<Argument<Key>>, InJS<Argument<Element>>>
  : Value extends
    { "is java.time.Instant"(): void } | { "is java.util.Date"(): void } ? Date
  : Value extends
    { "is java.lang.String"(): void } | { "is java.lang.Character"(): void }
    ? string
  : Value extends { "is java.lang.Boolean"(): void } ? boolean
  : Value extends { "is java.lang.Long"(): void } ? bigint
  : Value extends
    | Record<`is ${Boxes["byte"]}`, unknown>
    | Record<`is ${Boxes["short"]}`, unknown>
    | Record<`is ${Boxes["int"]}`, unknown>
    | Record<`is ${Boxes["float"]}`, unknown>
    | Record<`is ${Boxes["double"]}`, unknown> ? number
  : Value extends readonly (infer Element)[] ? InJS<Element>[]
  : Value;
