import { TypeKind } from "../clang/kinds.ts";
import type { ClangType } from "../clang/tree.ts";

/** A number as C computes with it. A `bool` is an unsigned integer of one bit. */
export interface Numeric {
  readonly kind: "integer" | "float";
  readonly bits: number;
  readonly signed: boolean;
}

/** The type of an expression. Its `clang` keeps the typedefs. */
export type CType =
  & { readonly clang: ClangType }
  & (Numeric | {
    readonly kind:
      | "void"
      | "pointer"
      | "function"
      | "record"
      | "array"
      | "other";
  });

/** `int`. */
export const INT: Numeric = { kind: "integer", bits: 32, signed: true };
/** `uint64_t`. */
export const UINT64: Numeric = { kind: "integer", bits: 64, signed: false };
/** `int64_t`. */
export const INT64: Numeric = { kind: "integer", bits: 64, signed: true };

/** Classifies one of clang's types. */
export function cTypeOf(clang: ClangType): CType {
  const type = clang.canonical, { kind } = type;
  if (kind === TypeKind.bool) {
    return { clang, kind: "integer", bits: 1, signed: false };
  }
  if ((kind === TypeKind.enum || type.isInteger) && type.size <= 8) {
    return {
      clang,
      kind: "integer",
      bits: type.size * 8,
      signed: !type.isUnsigned,
    };
  }
  if (kind === TypeKind.float || kind === TypeKind.double) {
    return { clang, kind: "float", bits: type.size * 8, signed: true };
  }
  if (kind === TypeKind.void) return { clang, kind: "void" };
  if (kind === TypeKind.pointer) return { clang, kind: "pointer" };
  if (kind === TypeKind.record) return { clang, kind: "record" };
  if (type.isFunction) return { clang, kind: "function" };
  const isArray = type.isArray && kind !== TypeKind.variableArray;
  return { clang, kind: isArray ? "array" : "other" };
}

/** Whether C computes with a type as a number. */
export function isNumeric(type: CType): type is CType & Numeric {
  return type.kind === "integer" || type.kind === "float";
}

/** What a pointer points to, or an array holds. */
export function targetOf({ clang }: CType): CType {
  const { resolved } = clang;
  const type = resolved.kind === clang.canonical.kind
    ? resolved
    : clang.canonical;
  return cTypeOf(type.kind === TypeKind.pointer ? type.pointee : type.element);
}
