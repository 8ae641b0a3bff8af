/**
 * What a header declares, as plain data: read from clang, then emitted.
 *
 * @module
 */

import type { c } from "../../mod.ts";

/** The keys of `c` that are descriptors rather than constructors. */
export type PrimitiveName = {
  [K in keyof typeof c]: (typeof c)[K] extends { readonly size: number } ? K
    : never;
}[keyof typeof c];

/** A use of a type. Arrays with a `length` of null are flexible. */
export type Type =
  | {
    readonly kind: "primitive";
    readonly name: PrimitiveName;
    /** It reads as a number, however wide it is. */
    readonly number?: boolean;
    /** The name of the typedef by which it also takes true and false. */
    readonly truth?: string;
    /** It also takes the negative numbers that have the same bits. */
    readonly anySign?: boolean;
  }
  | { readonly kind: "complex"; readonly part: PrimitiveName }
  | { readonly kind: "named"; readonly declaration: TypeDeclaration }
  | {
    readonly kind: "pointer";
    readonly target: Type;
    /** A parameter that also takes a copy: of any value if `const`, or of a string. */
    readonly copies?: "value" | "string" | "string16";
  }
  | {
    readonly kind: "array";
    readonly element: Type;
    readonly length: number | null;
    /** An alignment above its element's, which a typedef gives it. */
    readonly align?: number;
  }
  | { readonly kind: "chars"; readonly length: number }
  | { readonly kind: "function pointer"; readonly signature: Signature }
  | { readonly kind: "unsupported"; readonly reason: string };

/** The parameters and result of a function. */
export interface Signature {
  readonly parameters: readonly Parameter[];
  readonly result: Type;
  readonly variadic: boolean | "printf";
  /** The index of the parameter that gets the length of a string result. */
  readonly resultLength?: number;
}

/** A parameter; its name is empty if the header gives none. */
export interface Parameter {
  readonly name: string;
  readonly type: Type;
  /** Only its name shows that it is the length of the bytes before it. */
  readonly isLength?: boolean;
  /** The `n` of `T x[n]`. */
  readonly atLeast?: number;
}

/** Anything with a C name and perhaps a comment. */
export interface Documented {
  readonly name: string;
  readonly doc: string;
}

/** Where a type's name comes from. C keeps tags apart from other names. */
export type NameOrigin = "typedef" | "tag" | "invented";

/** Clang's `sizeof` and `alignof`. */
export interface Layout {
  readonly size: number;
  readonly align: number;
}

/** What all declarations of types have. */
export interface Declared extends Documented {
  /** Why the module has it only as an opaque type. */
  withheld?: string;
}

/** A struct or union. */
export interface RecordDeclaration extends Declared {
  readonly kind: "struct" | "union";
  readonly origin: NameOrigin;
  /** Null if the header never defines it. */
  body: RecordBody | null;
  aliases?: readonly FieldAlias[];
}

/** The definition of a struct or union, as clang lays it out. */
export interface RecordBody extends Layout {
  readonly fields: readonly Field[];
  /** It has a `packed` attribute. */
  readonly packed: boolean;
  /** What asks for its alignment, if anything does. */
  readonly alignedBy: "attribute" | "typedef" | null;
}

/** A field; anonymous members and padding bitfields have an empty name. */
export interface Field extends Documented {
  readonly type: Type;
  readonly bitOffset: number;
  readonly bitWidth: number | null;
  /** The layout of its declared type. */
  readonly layout: Layout;
  /** It has a `packed` attribute. */
  readonly packed: boolean;
  /** It has an `aligned` attribute or `_Alignas`. */
  readonly aligned: boolean;
  /** It is a vector, and `type` is an array of its parts. */
  readonly standIn: boolean;
}

/** An enum. */
export interface EnumDeclaration extends Declared {
  readonly kind: "enum";
  readonly origin: NameOrigin;
  readonly base: Type;
  readonly members: readonly Enumerator[];
  /** It stands for a truth value, so it also takes true and false. */
  readonly truth: boolean;
  readonly layout: Layout;
}

/** A member of an enum. */
export interface Enumerator extends Documented {
  readonly value: bigint;
}

/** A typedef. */
export interface AliasDeclaration extends Declared {
  readonly kind: "typedef";
  readonly origin: "typedef";
  type: Type;
}

/** A type that is exported under a name. */
export type TypeDeclaration =
  | RecordDeclaration
  | EnumDeclaration
  | AliasDeclaration;

/** A pointer made from an integer, such as `(void *) -1`. */
export interface PointerValue {
  readonly address: bigint;
  readonly type: Type;
}

/** The value of a constant. Text that is not UTF-8 is kept as bytes. */
export type Value =
  | number
  | bigint
  | boolean
  | string
  | Uint8Array
  | PointerValue
  | null;

/** A macro, an enumerator or a `static const`. */
export interface Constant extends Documented {
  readonly value: Value;
}

/** A function or variable that the library exports as `symbol`. */
export interface LibrarySymbol extends Documented {
  readonly kind: "function" | "variable" | "getter";
  readonly symbol: string;
  /** For a function, the type of a pointer to it. */
  readonly type: Type;
  /** For a macro or an inline function, which the library does not export. */
  readonly inline?: InlineBody;
  /** The name of the symbol that stands in for a function that the library lacks. */
  fallback?: string;
  /** It is declared weak, so it is null where the library lacks it. */
  readonly optional?: boolean;
  /** For a symbol of the module's own compiled library, what the header defines. */
  readonly defined?: Definition;
}

/** A function or variable that a header defines, as the C compiler needs to know it. */
export interface Definition {
  readonly name: string;
  /** Its name in an object file, which an `asm` label changes. */
  readonly label: string;
  /** Its type as C text, if there is text that every compiler reads. */
  readonly type: string | undefined;
  /** The parameters' types as C text; undefined for a variable or a variadic function. */
  readonly parameters: readonly string[] | undefined;
  /** It is `inline` and not `static`. */
  readonly isExternalInline: boolean;
  /** It is GNU's `extern inline`, whose body serves only for inlining. */
  readonly isOnlyInlined: boolean;
}

/** C code as TypeScript. In `lines`, `\0n\0` stands for the descriptor of `types[n]`. */
export interface InlineBody {
  readonly parameters: readonly string[];
  readonly lines: readonly string[];
  readonly types: readonly Type[];
  /** The symbols that it uses, which all come before it. */
  readonly needs: readonly string[];
  /** It needs nothing from the library, even through other symbols. */
  readonly standalone: boolean;
}

/** A macro that initialises a struct; `code` is a plain object. */
export interface Initialiser extends Documented {
  readonly type: Type;
  readonly code: string;
  /** It is a `static const` struct or array, and `code` leaves out no zero. */
  readonly isComplete?: boolean;
}

/** A macro that stands for a nested field, as `st_mtime` does. */
export interface FieldAlias extends Documented {
  readonly path: readonly string[];
}

/** Something in the header that the module lacks, or has only in part. */
export interface Omission {
  readonly name: string;
  readonly reason: string;
}

/** All that was read from a header, in the header's order. */
export interface Header {
  readonly types: readonly TypeDeclaration[];
  readonly constants: readonly Constant[];
  readonly symbols: readonly LibrarySymbol[];
  readonly initialisers: readonly Initialiser[];
  readonly omissions: readonly Omission[];
  /** What only a header included with `<>` brings. Its names give way to the others'. */
  readonly indirect: ReadonlySet<TypeDeclaration | Constant>;
  /** The included headers that are taken to be of other libraries. */
  readonly foreign: readonly string[];
}

/** The use of one of `c`'s own descriptors. */
export function primitive(name: PrimitiveName): Type {
  return { kind: "primitive", name };
}

/** Whether an enum and all its members are bigints: JS's `|` keeps only 32 bits of a number. */
export function isWide(members: readonly Enumerator[]): boolean {
  return members.some(({ value }) => value < -(2 ** 31) || value >= 2 ** 32);
}

/** A type that no descriptor can stand for. */
export function unsupported(reason: string): Type {
  return { kind: "unsupported", reason };
}
