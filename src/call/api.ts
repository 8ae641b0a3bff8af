/**
 * The static face of signatures, function pointers and callbacks.
 *
 * @module
 */

import type {
  AddressOf,
  AnyType,
  Holder,
  InC,
  InitOf,
  ParameterInput,
  Pointer,
  PointerType,
  Resolved,
  VaList,
  ValueOf,
} from "../types/api.ts";
import type { NativeThread } from "./threads/native_thread.ts";

/** A `T *` parameter that is left out of the JS call and returned after it. */
export interface Out<T> {
  /** Which way the value travels. */
  readonly direction: "out";
  /** The type pointed to. */
  readonly [InC.inner]: T;
}

/** A `T *` parameter that takes a plain value and returns it after the call. */
export interface InOut<T> {
  /** Which way the value travels. */
  readonly direction: "inout";
  /** The type pointed to. */
  readonly [InC.inner]: T;
}

/** A result or out-parameter that the caller must release. */
export interface OwnedType<T> extends AnyType {
  /** An owning pointer, a disposable view, or the decoded string. */
  readonly [InC.value]: T extends PointerType<infer Target>
    ? Holder<Resolved<Target>> | null
    : T extends { readonly [InC.parts]: unknown } ? OwningView<ValueOf<T>>
    : ValueOf<T>;
}

/**
 * The view of a struct that `c.owned` gives.
 * @internal
 */
export type OwningView<View> =
  & View
  & Disposable
  & ("disown" extends keyof View ? unknown : {
    /** Ends it without its release, and gives a plain view, for a function that consumes it. */
    disown(): View;
  });

/**
 * One entry of `parameters`: a descriptor, `c.out`, `c.inout` or a Deno type.
 * @internal
 */
export type ParameterEntry =
  | AnyType
  | { readonly direction: "out" | "inout" }
  | Deno.NativeType;

/** The parameters and result of a C function, and how to call it. */
export interface Signature {
  /** The fixed parameters. (The `[]` makes TypeScript infer a tuple.) */
  readonly parameters: readonly ParameterEntry[] | readonly [];
  /** The result; `c.void` for none. */
  readonly result: AnyType | Deno.NativeResultType;
  /** Runs the call on another thread and returns a promise. */
  readonly nonblocking?: boolean;
  /** Runs the call on this thread, after its earlier calls, and returns a promise. */
  readonly thread?: NativeThread;
  /**
   * If a callback throws, C does not go on: its frames are abandoned, as by
   * `longjmp`, and the call throws. Only for a blocking call.
   */
  readonly unwind?: boolean;
  /**
   * Returns `{ value, errno }`. On Windows, true reads `GetLastError()` and
   * `"crt"` the C runtime's `errno`; elsewhere they are the same.
   */
  readonly errno?: boolean | "crt";
  /** The indexes, from 0, of the pointer parameters that become `c.out` of their targets. */
  readonly out?: readonly number[];
  /** The indexes of the integers that are the length of the text before them. */
  readonly lengths?: readonly number[];
  /** By index, the elements that C uses of a pointer parameter: `{ 0: 32 }` for `T x[32]`. */
  readonly atLeast?: Readonly<Record<number, number>>;
  /** The index of the pointer through which C gives the length of its `c.string` result. */
  readonly resultLength?: number;
  /**
   * The function takes `...`. With `"printf"`, its last fixed parameter is a
   * format, which gives the types of the extras and is checked against them.
   */
  readonly variadic?: boolean | "printf";
}

/** The JS argument for the parameter `P`. */
export type ArgumentOf<P> = P extends Deno.NativeType ? Deno.ToNativeType<P>
  : P extends InOut<infer T> ? InitOf<T>
  : ParameterInput<P>;

/** The JS value of the result `R`. */
export type ResultOf<R> = R extends Deno.NativeResultType
  ? Deno.FromNativeResultType<R>
  : ValueOf<R>;

/**
 * The JS arguments for `Parameters`, without the `c.out` ones.
 * @internal
 */
export type ArgumentsOf<Parameters> = Parameters extends readonly unknown[]
  ? [Extract<Parameters[number], { readonly direction: "out" }>] extends [never]
    ? { -readonly [K in keyof Parameters]: ArgumentOf<Parameters[K]> }
  : Parameters extends readonly [infer First, ...infer Rest]
    ? First extends { readonly direction: "out" } ? ArgumentsOf<Rest>
    : [ArgumentOf<First>, ...ArgumentsOf<Rest>]
  : unknown[]
  : unknown[];

/**
 * {@linkcode ArgumentsOf}, in a form that a rest parameter takes.
 * @internal
 */
export type ArgumentList<Parameters> = Extract<
  ArgumentsOf<Parameters>,
  unknown[]
>;

/**
 * The values of the `c.out` and `c.inout` entries of `Parameters`.
 * @internal
 */
export type OutsOf<Parameters> = Parameters extends
  readonly [infer First, ...infer Rest]
  ? First extends Out<infer T> | InOut<infer T> ? [ValueOf<T>, ...OutsOf<Rest>]
  : OutsOf<Rest>
  : [];

/**
 * The result alone, or `[result, ...outs]` without a void result.
 * @internal
 */
export type WithOuts<Result, Outs extends unknown[]> = Outs extends []
  ? ResultOf<Result>
  : Result extends "void" | { readonly [InC.representation]: "void" } ? Outs
  : [ResultOf<Result>, ...Outs];

/** What a call with the `errno` flag returns. */
export interface WithErrno<Value> {
  /** What the call would return without the flag. */
  readonly value: Value;
  /** `errno` right after the call; on Windows, `GetLastError()` unless the flag is `"crt"`. */
  readonly errno: number;
}

/**
 * The value of the flag `Name` in `S`; false where it is left out.
 * @internal
 */
export type FlagOf<S, Name extends string> = Name extends keyof S ? S[Name]
  : false;

/** `On` where `Flag` is set, `Off` where it is not, and both if unknown. */
export type If<Flag, On, Off> = Flag extends true | "crt" | NativeThread ? On
  : Off;

/**
 * What a call returns once the flags of `S` are applied to `Value`.
 * @internal
 */
export type Returned<Value, S> =
  If<FlagOf<S, "errno">, WithErrno<Value>, Value> extends infer Settled ? If<
      FlagOf<S, "thread">,
      Promise<Settled>,
      If<FlagOf<S, "nonblocking">, Promise<Settled>, Settled>
    >
    : never;

/**
 * What `c.cast` gives: a value and its C type.
 * @internal
 */
export interface TypedExtra {
  /** Marks a value of `c.cast`. */
  readonly [InC.inner]: "cast";
}

/**
 * An extra whose value shows its C type. For a number, write `2n` or `c.cast(c.double, 2)`.
 * @internal
 */
export type BigintPointerOrCast =
  | string
  | bigint
  | boolean
  | null
  | AddressOf<string>
  | ArrayBufferView
  | Addressable
  | TypedExtra;

/**
 * A function with `...`: called with its extras, or through `with`.
 * @internal
 */
export interface Variadic<Fixed, Result, S> {
  (
    ...all: [
      ...ArgumentList<Fixed>,
      ...extras:
        ("printf" extends FlagOf<S, "variadic"> ? BigintPointerOrCast | number
          : BigintPointerOrCast)[],
    ]
  ): Returned<WithOuts<Result, OutsOf<Fixed>>, S>;
  /** The same function with these extra arguments, promoted as C does. */
  with<const Extra extends readonly ParameterEntry[]>(
    ...extra: Extra
  ): (
    ...all: [...ArgumentList<Fixed>, ...ArgumentList<Extra>]
  ) => Returned<WithOuts<Result, [...OutsOf<Fixed>, ...OutsOf<Extra>]>, S>;
}

/**
 * `Parameters`, with `c.out` of its target for each pointer at one of `Indexes`.
 * @internal
 */
export type WithOutAt<Parameters, Indexes extends number> = {
  [K in keyof Parameters]: K extends `${Indexes}`
    ? Parameters[K] extends PointerType<infer Target> ? Out<Resolved<Target>>
    : Parameters[K] extends InOut<infer T> | Out<infer T> ? Out<T>
    : Out<Parameters[K]>
    : Parameters[K];
};

/** The JS function for the signature `S`. */
export type FunctionOf<S> = S extends {
  readonly parameters: infer Parameters;
  readonly out: readonly (infer Indexes extends number)[];
} ? number extends Indexes ? (...args: unknown[]) => unknown
  : FunctionOf<
    Omit<S, "parameters" | "out"> & {
      parameters: WithOutAt<Parameters, Indexes>;
    }
  >
  : S extends
    { readonly parameters: infer Parameters; readonly result: infer Result }
    ? ArgumentsOf<Parameters> extends infer Arguments extends unknown[]
      ? FlagOf<S, "variadic"> extends true | "printf"
        ? Variadic<Parameters, Result, S>
      : (
        ...args: Arguments
      ) => Returned<WithOuts<Result, OutsOf<Parameters>>, S>
    : never
  : never;

/**
 * A JS function that has a C address.
 * @internal
 */
export interface Addressable {
  /** Marks a JS function that has a C address. */
  readonly [InC.callable]: true;
  /** The address of the code. */
  readonly pointer: Pointer;
}

/** A C function pointer, called like any function. */
export type Callable<S> = FunctionOf<S> & Addressable;

/** A JS function that C may keep and call until it is disposed. */
export type Callback<S> = Callable<S> & Disposable;

/**
 * The JS function that C calls through a pointer of the signature `S`.
 * @internal
 */
export type CallbackFunction<S> = S extends {
  readonly parameters: infer Parameters extends readonly unknown[];
  readonly result: infer Result;
} ? (
    ...args: FlagOf<S, "variadic"> extends true | "printf" ? [
        ...{ -readonly [K in keyof Parameters]: ResultOf<Parameters[K]> },
        extras: VaList,
      ]
      : { -readonly [K in keyof Parameters]: ResultOf<Parameters[K]> }
  ) => Result extends "void" | { readonly [InC.representation]: "void" } ? void
    : Result extends Deno.NativeType ? Deno.ToNativeType<Result>
    : InitOf<Result>
  : never;

/**
 * What a function pointer of the signature `S` accepts. `void (*)(void)` is C's
 * generic one, which takes any C function.
 * @internal
 */
export type FunctionOrPointer<S> =
  | CallbackFunction<S>
  | (S extends {
    readonly parameters: readonly [];
    readonly result: { readonly [InC.representation]: "void" };
  } ? (...args: never[]) => unknown
    : never)
  | Addressable
  | AddressOf<"void">
  | null;

/** Options of a stored callback. */
export interface CallbackOptions {
  /** C calls it from its own threads, so it keeps the process alive. */
  readonly threadSafe?: boolean;
  /** Gets what the callback throws while no call is running to rethrow it. */
  readonly onError?: (error: unknown) => void;
}

/** A pointer to a function of the signature `S`. */
export interface FunctionType<S> extends AnyType {
  /** What the type reads as. */
  readonly [InC.value]: Callable<S> | null;
  /** What the type accepts. */
  readonly [InC.input]: FunctionOrPointer<S>;
  /** What interchangeable types share. */
  readonly [InC.representation]: "function*";
  /** Makes storage for one function pointer, NULL unless `initial` is given. */
  holder(initial?: FunctionOrPointer<S>): Holder<this>;
  /** Gives `fn` a C address that stays valid until the result is disposed. */
  callback(fn: CallbackFunction<S>, options?: CallbackOptions): Callback<S>;
  /**
   * The function whose code is at `pointer`, such as a result of `dlsym`. Given a C
   * function, such as a result of `vkGetInstanceProcAddr`, it casts that to this type.
   */
  from(
    pointer: AddressOf<"void"> | ((...args: never[]) => unknown),
  ): Callable<S>;
}
