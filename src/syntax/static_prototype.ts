/**
 * The signature of a prototype, worked out in the type system. Whatever cannot
 * be told for sure is `unknown`.
 *
 * @module
 */

import type { FunctionType } from "../call/api.ts";
import type { PRINTF_FAMILY } from "../call/guesses.ts";
import type {
  ArrayType,
  BigIntegerType,
  CharPointerType,
  ComplexType,
  EnumType,
  FloatRepresentation,
  In,
  IntegerType,
  OpaqueType,
  PointerType,
  RepresentationOf,
  StringType,
  StructType,
  ValueOf,
} from "../types/api.ts";
import type * as primitives from "../types/primitives.ts";
import type {
  ISO_RECORDS,
  LINUX_RECORDS,
  LINUX_TYPEDEFS,
  POSIX_RECORDS,
  POSIX_TYPEDEFS,
} from "./posix_vocabulary.ts";
import type { Named, Returning } from "./static_parser.ts";
import type { PastedTree, TypeTree, WithConst } from "./static_paste.ts";
import type { TokensOf } from "./static_tokenizer.ts";
import type {
  KEYWORD_TYPES,
  OPAQUE_TYPEDEFS,
  PLATFORM_TYPEDEFS,
  TYPEDEFS,
  VA_LIST_NAMES,
} from "./vocabulary.ts";
import type {
  POINTED_NAMES,
  POINTER_PREFIXES,
  WINDOWS_OPAQUES,
  WINDOWS_TRUTHS,
  WINDOWS_TYPEDEFS,
} from "./windows_vocabulary.ts";

/**
 * The `{ parameters, result, variadic }` of the C prototype `Text`, in which the
 * keys of `Types` name descriptors.
 */
export type SignatureOf<Text extends string, Types = Record<never, never>> =
  Text extends unknown
    ? Record<never, never> extends Record<Text, 0> ? UnknownSignature
    : PastedTree<
      TokensOf<Text, Types>,
      Types,
      keyof Types | WindowsName
    > extends infer Node extends Returning<unknown, unknown, unknown>
      ? FunctionSignature<WithFormat<Node, Text, Types>, Types, true>
    : UnknownSignature
    : never;

/** The signature of text that is no literal, or that is beyond this parser. */
export interface UnknownSignature {
  /** Any arguments pass the type check; the call still checks them. */
  readonly parameters: readonly unknown[];
  /** Not known. */
  readonly result: unknown;
  /** Not known. */
  readonly variadic: boolean;
}

type C = typeof primitives;

/** Marks a variadic function that has the `format` attribute, or is one of libc's printf family. */
type WithFormat<Node, Text extends string, Types> = Node extends
  Returning<infer Result, infer List, true>
  ? List extends [...unknown[], Named<"keywords", unknown, unknown>] ? Node
  : [Text, TokensOf<Text, Types>] extends
    | [
      `${string}format${"" | "__"}${"" | " "}(${"" | " "}${"" | "__"}${
        | ""
        | "gnu_"
        | "ms_"}printf${string}`,
      unknown,
    ]
    | [unknown, `${string} ${typeof PRINTF_FAMILY[number]} ( ${string}`]
    ? Returning<Result, List, "printf">
  : Node
  : Node;

type FunctionSignature<Node, Types, Outermost> = Node extends
  Returning<infer Result, infer List, infer Variadic> ? {
    readonly parameters: WithoutVoid<
      {
        [K in keyof List]: Parameter<
          Expanded<List[K], Types>,
          Types,
          Outermost
        >;
      },
      List
    >;
    readonly result: ByValue<Result, Types>;
    readonly variadic: Variadic;
  }
  : never;

/** `(void)` is no parameter; a lone name of unknown meaning might stand for it. */
type WithoutVoid<Parameters, List> = [Parameters, List] extends
  [[infer Only], [Named<unknown, unknown, unknown>]]
  ? unknown extends Only ? [unknown?]
  : RepresentationOf<Only> extends "void" ? []
  : Parameters
  : Parameters;

/** Arrays and functions decay to pointers. */
type Parameter<Node, Types, Outermost> = Node extends ["*" | "[]", infer Target]
  ? [Target, Outermost] extends
    [Named<"typedef", Exclude<"WCHAR", keyof Types>, false>, true]
    ? CharPointerType<RepresentationOf<C["wchar_t"]>>
  : Decayed<
    PointerTo<Target, Types>,
    Outermost,
    IsConstant<
      Target extends Named<"typedef", keyof Definitions, true>
        ? Expanded<Target, Types>
        : Target
    >
  >
  : Node extends ["function", ...unknown[]] ? PointerTo<Node, Types>
  : ByValue<Node, Types>;

/** A pointer to `struct in_addr` stays opaque, so only a value gets our layout. */
type ByValue<Node, Types> = Node extends Named<
  infer Kind extends "struct" | "union",
  infer Tag extends string,
  unknown
>
  ? `${Kind} ${Tag}` extends infer Key extends keyof Records
    ? [(Key | Tag) & keyof Types] extends [never]
      ? StandardRecord<Tag, Records[Key]>
    : Descriptor<Node, Types>
  : Descriptor<Node, Types>
  : Descriptor<Node, Types>;

type StandardRecord<Name extends string, Fields> = StructType<
  Name,
  {
    -readonly [Key in keyof Fields]: Descriptor<
      TypeTree<Fields[Key]>,
      Record<never, never>
    >;
  }
>;

type Records = typeof ISO_RECORDS & typeof POSIX_RECORDS & typeof LINUX_RECORDS;

type Definitions = typeof POSIX_TYPEDEFS & typeof LINUX_TYPEDEFS;

type Decayed<Type, Outermost, Constant> = Type extends PointerType<infer Target>
  ? Constant extends true ? In<Target>
  : [IsCharacter<Target, "char">, Outermost] extends [true, true]
    ? CharPointerType
  : Type
  : Type;

type IsConstant<Node> = Node extends ["[]", infer Element] ? IsConstant<Element>
  : Node extends Named<unknown, unknown, true> ? true
  : false;

/** The type that a name such as `LPCWSTR` or `iconv_t` stands for; else `Node`. */
type Expanded<Node, Types, Prefixes = typeof POINTER_PREFIXES> = Node extends
  Named<"typedef", infer Name extends keyof Definitions, infer Constant>
  ? Name extends keyof Types ? Node
  : WithConst<TypeTree<Definitions[Name]>, Constant>
  : Node extends
    Named<"typedef", infer Name extends `${"LP" | "P"}${string}`, unknown>
    ? Name extends keyof Types | WindowsName ? Node
    : Prefixes extends readonly [
      readonly [infer Prefix extends string, infer Constant],
      ...infer Others,
    ]
      ? Pointed<Name, Prefix> extends
        infer Target extends Uppercase<string> & (keyof Types | WindowsName)
        ? ["*", Named<"typedef", Target, Constant>]
      : Expanded<Node, Types, Others>
    : Node
  : Node;

type Pointed<Name, Prefix extends string> = Name extends
  `${Prefix}${infer Rest}`
  ? Rest extends keyof typeof POINTED_NAMES ? typeof POINTED_NAMES[Rest] : Rest
  : null;

type Descriptor<Node, Types> = Expanded<Node, Types> extends
  Named<infer Kind, infer Name, unknown> ? Lookup<Kind, Name, Types>
  : Expanded<Node, Types> extends ["*", infer Target] ? PointerTo<Target, Types>
  : Node extends ["[]", infer Element]
    ? Descriptor<Element, Types> extends infer Type
      ? unknown extends Type ? unknown : ArrayType<Type>
    : never
  : unknown;

type PointerTo<Node, Types> = Node extends ["function", ...unknown[]]
  ? FunctionType<FunctionSignature<Node, Types, false>>
  : Node extends Named<"typedef", Exclude<"char16_t", keyof Types>, true>
    ? C["string16"]
  : Node extends Named<"typedef", Exclude<"char32_t", keyof Types>, true>
    ? StringType<"u32">
  // Across the platforms, `wint_t` has the very representations of `wchar_t`.
  : Node extends
    Named<"typedef", Exclude<`${"" | "__"}wint_t`, keyof Types>, true>
    ? PointerType<Descriptor<Node, Types>>
  : PointerToType<
    Descriptor<Node, Types>,
    Node extends Named<unknown, unknown, true> ? true : false
  >;

type PointerToType<Type, Constant> = string extends RepresentationOf<Type>
  ? unknown
  : Constant extends false ? PointerType<Type>
  : IsCharacter<Type, "char"> extends true ? C["string"]
  : IsCharacter<Type, RepresentationOf<C["wchar_t"]>> extends true
    ? C["wstring"]
  : PointerType<Type>;

/** Whether `Type` is the character type with this representation. */
type IsCharacter<Type, Representation> = Type extends { members: unknown }
  ? false
  : [RepresentationOf<Type>, Representation] extends
    [Representation, RepresentationOf<Type>] ? true
  : false;

type Lookup<Kind, Name, Types> = Kind extends "keywords"
  ? Name extends keyof typeof KEYWORD_TYPES ? C[typeof KEYWORD_TYPES[Name]]
  : unknown
  : Kind extends "typedef"
    ? Name extends keyof Types ? Known<Types[Name]> : Standard<Name>
  : Kind extends "opaque" ? OpaqueType<Name & string>
  : Name extends [infer PartKind, infer PartName]
    ? ComplexOf<Lookup<PartKind, PartName, Types>>
  : Tagged<Kind & string, Name & string, Types>;

type ComplexOf<Part> = RepresentationOf<Part> extends
  infer Known extends FloatRepresentation ? ComplexType<Known> : unknown;

/** `Type`, unless it is too vague to tell which descriptor it is. */
type Known<Type> = unknown extends ValueOf<Type> ? unknown : Type;

type Standard<Name> = Name extends keyof typeof TYPEDEFS
  ? C[typeof TYPEDEFS[Name]]
  : Name extends keyof typeof PLATFORM_TYPEDEFS
    ? Integer<typeof PLATFORM_TYPEDEFS[Name][number]>
  : Name extends typeof OPAQUE_TYPEDEFS[number] ? OpaqueType<Name>
  : Name extends keyof Records ? StandardRecord<Name, Records[Name]>
  : Name extends typeof VA_LIST_NAMES[number] ? C["vaList"]
  : Name extends `__${infer Plain}_t` ? Standard<`${Plain}_t`>
  : Name extends keyof WindowsTypes ? WindowsTypes[Name]
  : unknown;

type WindowsTypes =
  & { WCHAR: C["wchar_t"] }
  & {
    [
      Key
        in keyof typeof WINDOWS_TYPEDEFS as typeof WINDOWS_TYPEDEFS[Key][number]
    ]: C[Key];
  }
  & {
    [Name in keyof typeof WINDOWS_TRUTHS]: EnumType<
      { false: 0; true: 1 },
      typeof WINDOWS_TRUTHS[Name]
    >;
  }
  & { [Name in typeof WINDOWS_OPAQUES[number]]: OpaqueType<Name> };

type WindowsName = keyof WindowsTypes;

type Integer<Representation extends string> =
  [Representation & ("i64" | "u64")] extends [never]
    ? IntegerType<Representation>
    : BigIntegerType<Representation>;

type Tagged<Kind extends string, Tag extends string, Types> =
  `${Kind} ${Tag}` extends infer Key extends keyof Types ? Known<Types[Key]>
    : Tag extends keyof Types ? unknown extends Known<Types[Tag]> ? unknown
      : Fits<Kind, Types[Tag]> extends true ? Types[Tag]
      : Undeclared<Kind, Tag>
    : Undeclared<Kind, Tag>;

/** Whether a typedef of the same name can be the type that the tag names. */
type Fits<Kind, Type> = RepresentationOf<Type> extends `${string}${"*" | "]"}`
  ? false
  : RepresentationOf<Type> extends
    (Kind extends "enum" ? "char" | `${"i" | "u"}${number}`
      : `${"struct" | "opaque"} ${string}`) ? true
  : false;

type Undeclared<Kind extends string, Tag extends string> = Kind extends "enum"
  ? C["int"]
  : OpaqueType<`${Kind} ${Tag}`>;
