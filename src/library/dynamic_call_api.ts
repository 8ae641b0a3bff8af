/**
 * The static face of `library.call`.
 *
 * @module
 */

import type { InOut, Out } from "../call/api.ts";
import type {
  AnyType,
  InputOf,
  ParameterInput,
  RepresentationOf,
  ValueOf,
} from "../types/api.ts";
import type * as primitives from "../types/primitives.ts";

/** A result's type in a dynamic call: a descriptor, or a key of `c` or of `types`. */
export type DynamicResult = AnyType | string;

/**
 * A parameter's type in a dynamic call. A name with `Out` appended is passed by
 * pointer, and `"..."` comes before the extra arguments of a variadic function. If it
 * comes last, their types are inferred.
 */
export type DynamicParameter = DynamicResult | {
  readonly direction: "out" | "inout";
};

/**
 * The `call` of a library whose `types` option is `Types`.
 * @internal
 */
export interface DynamicCaller<Types> {
  /**
   * @param name The function's name in the library.
   * @param call Its result's type (void if left out), its parameters' types, and the arguments.
   * @returns The result, then each argument as it reads after the call.
   */
  <
    const Returning extends DynamicResult = "void",
    const Taking extends readonly DynamicParameter[] = [],
    const As extends DynamicArguments<Taking, Types> = DynamicArguments<
      Taking,
      Types
    >,
  >(
    name: string,
    call?:
      & {
        readonly returning?:
          & Returning
          & NoInfer<SpeltRight<Returning, Types, never>>;
        readonly taking?:
          & Taking
          & NoInfer<
            {
              [K in keyof Taking]: SpeltRight<
                Taking[K],
                Types,
                "..." | `${TypeName<Types>}Out`
              >;
            }
          >;
        readonly as?: As;
      }
      & NoInfer<
        Listed<Taking, Types> extends [unknown, ...unknown[]]
          ? { readonly as: unknown }
          : unknown
      >,
  ): [
    ValueOf<Named<Returning, Types>>,
    ...ReadAgain<Listed<Taking, Types>, As>,
  ];
}

/**
 * Every name of a type.
 * @internal
 */
export type TypeName<Types> = keyof typeof primitives | (keyof Types & string);

/**
 * Refuses a literal name that is neither known nor among `Also`.
 * @internal
 */
export type SpeltRight<Given, Types, Also> = string extends Given ? unknown
  : Given extends string ? TypeName<Types> | Also
  : unknown;

/**
 * What a name stands for; a descriptor stands for itself.
 * @internal
 */
export type Named<Given, Types> = string extends Given ? unknown
  : Given extends keyof Types ? Types[Given]
  : Given extends keyof typeof primitives ? typeof primitives[Given]
  : Given extends `${infer Name}Out` ? InOut<Named<Name, Types>>
  : Given;

/**
 * The parameters of `Taking`, without any `"..."`.
 * @internal
 */
export type Listed<Taking, Types, Done extends unknown[] = []> = Taking extends
  readonly [] ? Done
  : Taking extends readonly [infer First, ...infer Rest] ? Listed<
      Rest,
      Types,
      First extends "..." ? Done : [...Done, Named<First, Types>]
    >
  : [...Done, ...unknown[]];

/**
 * An argument for each parameter, and any number more.
 * @internal
 */
export type DynamicArguments<Taking, Types> = Listed<Taking, Types> extends
  infer List extends unknown[] ? readonly [
    ...{
      [K in keyof List]: List[K] extends InOut<infer T> ? InputOf<T>
        : ParameterInput<List[K]>;
    },
    ...unknown[],
  ]
  : never;

/**
 * The arguments after the call. What C got the address of comes back as given.
 * @internal
 */
export type ReadAgain<List extends unknown[], As> = {
  [K in keyof List]: List[K] extends InOut<infer T> | Out<infer T> ? ValueOf<T>
    : RepresentationOf<List[K]> extends `${string}${"*" | "[]"}`
      ? K extends keyof As ? As[K] : ParameterInput<List[K]>
    : ValueOf<List[K]>;
};
